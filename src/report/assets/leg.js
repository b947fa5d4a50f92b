// @ts-check
// The side view of the wearer's legs, who faces right. Lengths are in cm.

const SVG = "http://www.w3.org/2000/svg";
/** Samples further apart than this say nothing about the pose between them. */
const LONGEST_POSE_GAP_S = 0.3;
const FLOOR_CM = 92;
const MM_PER_CM = 10;

/**
 * A leg from the hip, at the rig's nominal lengths: hip, knee and ankle, and the foot's outline.
 * @param {number} hip_deg @param {number} knee_deg @param {number} ankle_deg
 */
function joints(hip_deg, knee_deg, ankle_deg) {
  /** @type {(from: number[], length: number, angle_deg: number) => number[]} */
  const reach = ([x, y], length, angle_deg) => {
    const angle = (angle_deg * Math.PI) / 180;
    return [x + length * Math.sin(angle), y + length * Math.cos(angle)];
  };
  const shank_deg = hip_deg - knee_deg;
  const knee = reach([0, 0], 42, hip_deg);
  const ankle = reach(knee, 42, shank_deg);
  const foot_deg = shank_deg + ankle_deg;
  const [heel, toe] = [-5, 15].map((ahead) => reach(reach(ankle, 7, foot_deg), ahead, foot_deg + 90));
  return { links: [[0, 0], knee, ankle], foot: [reach(ankle, -3, foot_deg), heel, toe] };
}

/**
 * Null if the trace lacks the angles.
 * @param {Sheet} sheet @returns {{svg: SVGElement, show: (time_s: number) => void} | null}
 */
function legView(sheet) {
  /** @param {string[]} names */
  const find = (...names) => names.flatMap((name) => sheet.curves.filter((it) => it.name === name));
  const [hasKnee, ankle] = [find("knee angle").length > 0, find("ankle angle")];
  // Above an ankle alone, the knee is the wearer's own.
  const ownKnee = ankle.length && !hasKnee ? "recorded knee angle" : "knee angle";
  const prosthetic = find("recorded hip angle", ownKnee);
  const sound = find("sound hip angle", "sound knee angle");
  if (prosthetic.length < 2) return null;

  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "-70 -30 140 142");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "Side view of the legs and the floor");
  /** @param {Element} parent @param {string} tag @param {string} name */
  const part = (parent, tag, name) => set(parent.appendChild(document.createElementNS(SVG, tag)), { class: name });
  /** @param {Element} shape @param {Record<string, unknown>} attributes */
  const set = (shape, attributes) => {
    Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, String(value)));
    return shape;
  };
  const floor = set(part(svg, "rect", "floor"), { x: -70, y: FLOOR_CM, width: 140 });
  const body = part(svg, "g", "body-parts");
  const [soundLeg, soundFoot] = [part(body, "polyline", "sound"), part(body, "polygon", "sound")];
  set(part(body, "polyline", "trunk"), { points: "0,0 0,-21" });
  const [leg, foot] = [part(body, "polyline", "prosthetic"), part(body, "polygon", "prosthetic")];
  const hinges = [hasKnee, ankle.length > 0].map((isPowered) => ({ isPowered, shape: part(body, "circle", "knee") }));
  const gauge = part(body, "path", "gauge");
  const caption = set(part(svg, "text", "caption"), { x: 0, y: FLOOR_CM + 15 });

  /** @param {Curve[]} curves @param {number} time_s */
  const known = (curves, time_s) =>
    curves.map((it) => valueAt(it, time_s)).flatMap((it) => (it.gap_s <= LONGEST_POSE_GAP_S ? (it.value ?? []) : []));
  /** @param {Curve[]} curves @param {number} time_s @param {number} [ankle_deg] */
  const pose = (curves, time_s, ankle_deg = 0) => {
    const [hip_deg, knee_deg] = known(curves, time_s);
    return knee_deg === undefined ? { links: [], foot: [] } : joints(hip_deg, knee_deg, ankle_deg);
  };
  /** @param {number} time_s */
  const show = (time_s) => {
    const [own, other] = [pose(prosthetic, time_s, known(ankle, time_s)[0]), pose(sound, time_s)];
    set(soundLeg, { points: other.links.join(" ") });
    set(soundFoot, { points: other.foot.join(" ") });
    set(leg, { points: own.links.join(" ") });
    set(foot, { points: own.foot.join(" ") });
    hinges.forEach(({ isPowered, shape }, index) => {
      const [cx, cy] = own.links[1 + index] ?? [0, 0];
      set(shape, { cx, cy, r: own.links.length && isPowered ? 4.5 - index : 0 });
    });

    const [[toe_mm], [drop_mm]] = [known(find("toe clearance"), time_s), known(find("hip drop"), time_s)];
    const stand = own.foot.length ? footing(own.foot, toe_mm, drop_mm) : null;
    set(floor, { height: stand ? 20 : 0 });
    set(body, { transform: `translate(0 ${stand ? FLOOR_CM - stand.floor_cm : 0})` });
    set(gauge, { d: stand?.gauge ?? "" });
    svg.classList.toggle("caught", toe_mm < 0);
    caption.textContent = stand?.text ?? "";
  };
  return { svg, show };
}

/**
 * How far the floor is below the hip, and a gauge of what is measured: from the toe to the floor,
 * or from the hip to where the recorded leg would hold it. Null where neither is known.
 * @param {number[][]} foot @param {number | undefined} toe_mm @param {number | undefined} drop_mm
 */
function footing([, heel, toe], toe_mm, drop_mm) {
  /** @type {(x: number, from: number, to: number) => string} */
  const gauge = (x, from, to) => `M${x} ${from}h10m-5 0V${to}m-5 0h10`;
  if (toe_mm !== undefined) {
    const floor_cm = toe[1] + toe_mm / MM_PER_CM;
    return { floor_cm, gauge: gauge(toe[0] + 2, toe[1], floor_cm), text: `toe clearance ${Math.round(toe_mm)} mm` };
  }
  if (drop_mm === undefined) return null;
  const floor_cm = Math.max(heel[1], toe[1]);
  return { floor_cm, gauge: gauge(-19, 0, -drop_mm / MM_PER_CM), text: `hip drop ${Math.round(drop_mm)} mm` };
}

