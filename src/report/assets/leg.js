// @ts-check
// The side view of the wearer's legs, who faces right.

const SVG = "http://www.w3.org/2000/svg";
/** Samples further apart than this say nothing about the pose between them. */
const LONGEST_POSE_GAP_S = 0.3;

/** The outline of a leg from the hip. @param {number} hip_deg @param {number} knee_deg */
function joints(hip_deg, knee_deg) {
  /** @type {(from: number[], length: number, angle_deg: number) => number[]} */
  const reach = ([x, y], length, angle_deg) => {
    const angle = (angle_deg * Math.PI) / 180;
    return [x + length * Math.sin(angle), y + length * Math.cos(angle)];
  };
  const hip = [0, 0];
  const knee = reach(hip, 42, hip_deg);
  const ankle = reach(knee, 42, hip_deg - knee_deg);
  return [hip, knee, ankle, reach(ankle, 14, hip_deg - knee_deg + 90)];
}

/**
 * Null if the trace lacks the angles.
 * @param {Sheet} sheet @returns {{svg: SVGElement, show: (time_s: number) => void} | null}
 */
function legView(sheet) {
  /** @param {string[]} names */
  const find = (names) => names.flatMap((name) => sheet.curves.filter((it) => it.name === name));
  const prosthetic = find(["recorded hip angle", "knee angle"]);
  const sound = find(["sound hip angle", "sound knee angle"]);
  if (prosthetic.length < 2) return null;

  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "-70 -28 140 122");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "Side view of the legs");
  /** @param {string} tag @param {string} name */
  const part = (tag, name) => {
    const shape = svg.appendChild(document.createElementNS(SVG, tag));
    shape.setAttribute("class", name);
    return shape;
  };
  const [soundLeg, trunk] = [part("polyline", "sound"), part("polyline", "trunk")];
  const [leg, knee] = [part("polyline", "prosthetic"), part("circle", "knee")];
  trunk.setAttribute("points", "0,0 0,-21");

  /** @param {Curve[]} curves @param {number} time_s */
  const pose = (curves, time_s) => {
    const known = curves.map((it) => valueAt(it, time_s)).filter((it) => it.gap_s <= LONGEST_POSE_GAP_S);
    const [hip_deg, knee_deg] = known.flatMap((it) => it.value ?? []);
    return knee_deg === undefined ? [] : joints(hip_deg, knee_deg);
  };
  /** @param {number} time_s */
  const show = (time_s) => {
    const points = pose(prosthetic, time_s);
    const [x, y] = points[1] ?? [0, 0];
    soundLeg.setAttribute("points", pose(sound, time_s).join(" "));
    leg.setAttribute("points", points.join(" "));
    knee.setAttribute("cx", String(x));
    knee.setAttribute("cy", String(y));
    knee.setAttribute("r", points.length ? "4.5" : "0");
  };
  return { svg, show };
}

