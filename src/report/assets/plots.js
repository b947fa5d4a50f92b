// @ts-check
// One scenario's plots, which share a time axis and a cursor.

const GUTTER_PX = 84;
const ROW_PX = 17;
const PLOT_PX = 128;
const SHORTEST_VIEW_S = 0.01;
/** On each side of a check's moment. */
const CLOSE_UP_S = 0.1;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent @param {Tag} tag @param {string} className @param {string} text
 */
function add(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

class Plots {
  /** @param {HTMLElement} host @param {Sheet} sheet @param {string} key */
  constructor(host, sheet, key) {
    this.host = host;
    this.sheet = sheet;
    this.key = key;
    this.end_s = Math.max(sheet.end_s, SHORTEST_VIEW_S);
    /** @type {[number, number]} */
    this.view_s = [0, this.end_s];
    this.violation_s = sheet.marks.find((mark) => mark.is_broken)?.at_s ?? null;
    /** Where the readings are taken while the pointer is elsewhere. */
    this.rest_s = this.violation_s ?? sheet.marks.find((mark) => mark.at_s)?.at_s ?? 0;
    this.showsExtras = false;
    /** @type {uPlot[]} */
    this.plots = [];
    /** @type {((time_s: number) => void)[]} */
    this.followers = [];
    this.width = 0;
  }

  /** @param {number} width */
  draw(width) {
    if (width === this.width) return;
    this.erase();
    this.width = width;
    this.addHead();
    const { curves, events } = this.sheet;
    if (events.length) {
      this.addStrip("events", events.length * ROW_PX, (painter) => painter.timeline(this.sheet, ROW_PX));
    }
    const shown = curves.filter((curve) => this.showsExtras || !curve.is_extra);
    for (const curve of shown.filter((it) => it.labels.length)) {
      this.addStrip(curve.name, ROW_PX, (painter) => {
        painter.labels(curve);
        painter.violations(this.sheet);
        this.marksOn([curve]).forEach(([mark, number]) => painter.pin(mark, number, ROW_PX / 2));
      });
    }
    const quantities = shown.filter((it) => !it.labels.length);
    for (const plot of new Set(quantities.map((it) => it.plot))) {
      this.addPlot(quantities.filter((it) => it.plot === plot));
    }
    this.host.style.minHeight = "";
    this.zoom(...this.view_s);
    this.follow(this.rest_s);
  }

  /** Frees the canvases, and keeps their place. */
  erase() {
    if (this.plots.length) this.host.style.minHeight = `${this.host.offsetHeight}px`;
    this.plots.forEach((plot) => plot.destroy());
    [this.plots, this.followers, this.width] = [[], [], 0];
    this.host.replaceChildren();
  }

  /** @param {number} from_s @param {number} to_s */
  zoom(from_s, to_s) {
    const length_s = Math.min(Math.max(to_s - from_s, SHORTEST_VIEW_S), this.end_s);
    const min = Math.min(Math.max((from_s + to_s - length_s) / 2, 0), this.end_s - length_s);
    this.view_s = [min, min + length_s];
    this.plots.forEach((plot) => plot.batch(() => plot.setScale("x", { min, max: min + length_s })));
  }

  /** @param {number} time_s */
  closeUp(time_s) {
    this.rest_s = time_s;
    this.zoom(time_s - CLOSE_UP_S, time_s + CLOSE_UP_S);
    this.follow(time_s);
  }

  /** @param {number} time_s */
  follow(time_s) {
    const tick = Math.round(Math.min(Math.max(time_s, 0), this.sheet.end_s) * TICKS_PER_S);
    this.followers.forEach((follower) => follower(tick / TICKS_PER_S));
  }

  /** The marks of the checks that looked at these curves, with their numbers. @param {Curve[]} curves */
  marksOn(curves) {
    /** @type {[Mark, number][]} */
    const all = this.sheet.marks.map((mark, index) => [mark, index + 1]);
    const own = all.filter(([mark]) => mark.curve !== null && curves.includes(this.sheet.curves[mark.curve]));
    return own.sort(([a], [b]) => Number(b.is_broken) - Number(a.is_broken));
  }

  /** The leg, the time and the labels at the cursor, and the buttons. */
  addHead() {
    const head = add(this.host, "div", "head");
    const leg = legView(this.sheet);
    if (leg) {
      add(head, "div", "leg").append(leg.svg);
      this.followers.push(leg.show);
    }
    const side = add(head, "div", "side");
    this.addButtons(add(side, "div", "buttons"));
    const readings = add(side, "div", "legend");
    const clock = add(readings, "b", "clock");
    this.followers.push((time_s) => (clock.textContent = `${time_s.toFixed(3)} s`));
    const labelled = this.sheet.curves.filter((curve) => curve.labels.length && !curve.is_extra);
    labelled.forEach((curve) => this.addReading(readings, curve));
    const hint = add(side, "small", "", "① is a check at its worst moment, or where it first broke. ");
    if (this.sheet.heel_strikes_s.length) add(hint, "span", "", "▲ is a heel strike. ");
    add(hint, "span", "on-screen", "Drag to zoom, or click a check.");
  }

  /** @param {HTMLElement} row */
  addButtons(row) {
    /** @type {(text: string, title: string, act: () => void) => HTMLElement} */
    const button = (text, title, act) =>
      Object.assign(add(row, "button", "", text), { title, ariaLabel: title, onclick: act });
    /** @type {(from: number, to: number) => () => void} */
    const moveTo = (from, to) => () => {
      const [from_s, to_s] = this.view_s;
      this.zoom(from_s + from * (to_s - from_s), from_s + to * (to_s - from_s));
    };
    button("Whole run", "Whole run", () => this.zoom(0, this.end_s));
    const { violation_s } = this;
    if (violation_s !== null) button("Violation", "Zoom to the violation", () => this.closeUp(violation_s));
    button("+", "Zoom in", moveTo(0.25, 0.75));
    button("−", "Zoom out", moveTo(-0.5, 1.5));
    button("←", "Earlier", moveTo(-0.5, 0.5));
    button("→", "Later", moveTo(0.5, 1.5));
    if (!this.sheet.curves.some((curve) => curve.is_extra)) return;
    const more = this.sheet.has_all_signals ? "All signals" : "More signals";
    const text = this.showsExtras ? "Fewer signals" : more;
    button(text, text, () => {
      const { width } = this;
      [this.showsExtras, this.width] = [!this.showsExtras, 0];
      this.draw(width);
    });
  }

  /** @param {HTMLElement} legend @param {Curve} curve @param {string} [colour] */
  addReading(legend, curve, colour) {
    const entry = add(legend, "span");
    if (colour) add(entry, "i").style.background = colour;
    entry.append(`${curve.name} `);
    const value = add(entry, "b");
    this.followers.push((time_s) => (value.textContent = reading(curve, time_s)));
  }

  /** @param {string} name @param {number} height @param {(painter: Painter) => void} paint */
  addStrip(name, height, paint) {
    const strip = add(this.host, "div", "strip");
    add(strip, "span", "name", name).title = name;
    this.mount(strip, [[0, this.end_s], [null, null]], paint, {
      height,
      padding: [0, 12, 0, GUTTER_PX],
      series: [{}, {}],
      axes: [{ show: false }, { show: false }],
    });
  }

  /** @param {Curve[]} curves */
  addPlot(curves) {
    const { sheet } = this;
    // A joint has the same colour in every scenario.
    const isJoint = (/** @type {Curve} */ it) => Number(["knee angle", "ankle angle"].includes(it.name));
    curves.sort((a, b) => isJoint(b) - isJoint(a));
    const marks = this.marksOn(curves);
    const colours = curves.map((_, index) => CURVE_COLOURS[index % CURVE_COLOURS.length]);
    const frame = add(this.host, "div", "plot");
    const legend = add(frame, "div", "legend");
    curves.forEach((curve, index) => this.addReading(legend, curve, colours[index]));
    if (marks.some(([mark]) => mark.snapshot.length)) {
      const entry = add(legend, "span");
      add(entry, "i").style.background = SNAPSHOT;
      entry.append("snapshot");
    }
    const faint = { stroke: "#e8ebef", width: 1 };
    const axis = { stroke: MUTED, font: `10px ${FONT}`, grid: faint, ticks: { show: false }, gap: 4 };
    /** @type {(unit: string) => uPlot.Axis.Values} */
    const numbers = (unit) => (_, splits) => splits.map((split) => `${tidy(split)} ${unit}`.trim());
    // In reverse, so that the first curve lies on top.
    const data = uPlot.join([...curves].reverse().map((curve) => [curve.times, curve.values]));
    const lines = colours.map((stroke) => ({ stroke, width: 1.25, points: { space: 8, size: 3.5 } })).reverse();
    /** @param {Painter} painter */
    const paint = (painter) => {
      painter.events(sheet);
      painter.heelStrikes(sheet);
      curves.forEach((curve) => painter.improperValues(curve));
      marks.forEach(([mark]) => painter.snapshot(mark));
      painter.violations(sheet);
      marks.forEach(([mark, number]) => painter.pin(mark, number, 8));
      marks.forEach(([mark, number]) => painter.limits(mark, number, curves[0].unit));
    };
    const isTall = marks.length || curves.length > 1;
    this.mount(frame, data, paint, {
      height: isTall ? PLOT_PX * 1.25 : PLOT_PX * 0.7,
      padding: [4, 12, 0, 0],
      series: [{}, ...lines],
      axes: [
        { ...axis, size: 18, space: 64, values: numbers("s") },
        { ...axis, size: GUTTER_PX, space: 20, values: numbers(curves[0].unit.length > 6 ? "" : curves[0].unit) },
      ],
      scales: { y: { range: () => this.levelsOf(curves, marks.map(([mark]) => mark)) } },
    });
  }

  /** The vertical range for the view. @param {Curve[]} curves @param {Mark[]} marks @returns {[number, number]} */
  levelsOf(curves, marks) {
    const [from_s, to_s] = this.view_s;
    let [lowest, highest] = extent(curves, from_s, to_s);
    const isWhole = to_s - from_s >= this.end_s;
    const near = { from: 2 * lowest - highest, to: 2 * highest - lowest };
    for (const { limits, snapshot, is_broken } of marks) {
      // A close-up would be flattened by a limit that is far away.
      const matter = limits.filter((it) => isWhole || is_broken || (it >= near.from && it <= near.to));
      const rows = snapshot.filter(([at_s], index) => at_s <= to_s && (snapshot[index + 1]?.[0] ?? to_s) >= from_s);
      for (const level of [...matter, ...rows.flatMap((row) => row.slice(2))]) {
        [lowest, highest] = [Math.min(lowest, level), Math.max(highest, level)];
      }
    }
    if (lowest > highest) return [0, 1];
    const span = Math.max(highest - lowest, Math.abs(highest) * 1e-5) || 1;
    return [lowest - span * 0.14, highest + span * (marks.length ? 0.3 : 0.14)];
  }

  /**
   * @param {HTMLElement} parent @param {uPlot.AlignedData} data @param {(painter: Painter) => void} paint
   * @param {Omit<uPlot.Options, "width">} options
   */
  mount(parent, data, paint, options) {
    /** @param {uPlot} plot */
    const zoomToSelection = (plot) => {
      const { left, width } = plot.select;
      if (width > 3) this.zoom(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
      plot.setSelect({ left: 0, width: 0, top: 0, height: 0 }, false);
    };
    /** @param {uPlot} plot */
    const followCursor = (plot) => {
      const left = plot.cursor.left ?? -1;
      this.follow(left < 0 ? this.rest_s : plot.posToVal(left, "x"));
    };
    /** @type {uPlot.Options} */
    const all = {
      ...options,
      width: this.width,
      legend: { show: false },
      scales: { x: { time: false }, ...options.scales },
      cursor: {
        y: false,
        points: { show: false },
        drag: { setScale: false },
        // Only the cursor is shared: a drag zooms all plots through `zoom`.
        sync: { key: this.key, filters: { sub: (type) => type === "mousemove" } },
        bind: { dblclick: () => () => (this.zoom(0, this.end_s), null) },
      },
      hooks: { draw: [(plot) => Painter.on(plot, paint)], setSelect: [zoomToSelection], setCursor: [followCursor] },
    };
    this.plots.push(new uPlot(all, data, parent));
  }
}

