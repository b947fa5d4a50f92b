// @ts-check
// What is painted on a plot besides its curves: events, labels, limits, snapshots and marks.

const INK = "#1c2430";
const MUTED = "#5b6675";
const BROKEN = "#c0212e";
const EVENT = "#9a5b00";
const SNAPSHOT = "#8250b8";
const CURVE_COLOURS = ["#1660b8", "#d9730d", "#1b8a7a", "#6f7782"];
/** No green and no red: whether a label is good is for the checks to say. */
const LABEL_COLOURS = ["#e4e8ee", "#c6dcf5", "#f3e3a9", "#dccdf0", "#f7d3b0", "#bfe3e6", "#d9d2c5"];
const FONT = "system-ui, sans-serif";

/** Paints inside a plot's frame, in CSS pixels from its top left corner. */
class Painter {
  /** @param {uPlot} plot */
  constructor(plot) {
    this.plot = plot;
    this.pen = plot.ctx;
    this.width = plot.bbox.width / uPlot.pxRatio;
    this.height = plot.bbox.height / uPlot.pxRatio;
    /** @type {{left: number, right: number, y: number}[]} */
    this.taken = [];
  }

  /** @param {uPlot} plot @param {(painter: Painter) => void} paint */
  static on(plot, paint) {
    const { ctx: pen, bbox } = plot;
    pen.save();
    pen.beginPath();
    pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    pen.clip();
    pen.setTransform(uPlot.pxRatio, 0, 0, uPlot.pxRatio, bbox.left, bbox.top);
    pen.font = `11px ${FONT}`;
    pen.textBaseline = "middle";
    pen.textAlign = "left";
    paint(new Painter(plot));
    pen.restore();
  }

  /** @param {number} time_s */
  x(time_s) {
    return this.plot.valToPos(time_s, "x");
  }

  /** @param {number} value */
  y(value) {
    return this.plot.valToPos(value, "y");
  }

  /** The visible part of a span of time, or null. @param {number} from_s @param {number} to_s */
  visible(from_s, to_s) {
    const [left, right] = [Math.max(0, this.x(from_s)), Math.min(this.width, this.x(to_s))];
    return left <= right ? { left, right } : null;
  }

  /** Never too thin to see. @param {number} from_s @param {number} to_s @param {string} colour */
  band(from_s, to_s, colour) {
    const span = this.visible(from_s, to_s);
    if (!span) return;
    this.pen.fillStyle = colour;
    const left = Math.min(span.left, this.width - 1.5);
    this.pen.fillRect(left, 0, Math.max(1.5, span.right - left), this.height);
  }

  /** @param {number[][]} points @param {string} colour @param {number[]} dash */
  line(points, colour, dash = []) {
    const { pen } = this;
    pen.beginPath();
    points.forEach(([x, y]) => pen.lineTo(x, y));
    pen.strokeStyle = colour;
    pen.lineWidth = 1;
    pen.setLineDash(dash);
    pen.stroke();
    pen.setLineDash([]);
  }

  /**
   * Takes a place for a text or a pin, to the side of those that are there.
   * @param {number} x @param {number} y @param {number} width @returns {number} Its left edge.
   */
  place(x, y, width) {
    const wanted = Math.max(1, Math.min(x, this.width - width - 2));
    const inRow = this.taken.filter((it) => Math.abs(it.y - y) < 11);
    /** @param {number} left */
    const isFree = (left) =>
      left >= 1 && left + width < this.width && inRow.every((it) => left >= it.right || left + width <= it.left);
    const places = [wanted, ...inRow.flatMap((it) => [it.right + 2, it.left - width - 2])].filter(isFree);
    const left = places.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0] ?? wanted;
    this.taken.push({ left, right: left + width, y });
    return left;
  }

  /** With a white edge. @param {string} text @param {number} x @param {number} y @param {string} colour */
  caption(text, x, y, colour) {
    const { pen } = this;
    const left = this.place(x, y, pen.measureText(text).width + 4);
    pen.strokeStyle = "#fff";
    pen.lineWidth = 3;
    pen.lineJoin = "round";
    pen.strokeText(text, left, y);
    pen.fillStyle = colour;
    pen.fillText(text, left, y);
  }

  /** @param {Sheet} sheet */
  events({ events }) {
    for (const { from_s, to_s } of events) {
      if (to_s > from_s) this.band(from_s, to_s, "#f0a92e26");
      this.line([[this.x(from_s), 0], [this.x(from_s), this.height]], EVENT);
    }
  }

  /** A row for each event. @param {Sheet} sheet @param {number} row */
  timeline(sheet, row) {
    this.events(sheet);
    sheet.events.forEach(({ title, from_s, to_s }, index) => {
      const span = this.visible(from_s, to_s);
      if (span) this.caption(title, span.left + 4, (index + 0.5) * row, EVENT);
    });
  }

  /** @param {Sheet} sheet */
  heelStrikes({ heel_strikes_s }) {
    const { pen, height } = this;
    const places = heel_strikes_s.map((time_s) => this.x(time_s)).filter((x) => x >= 0 && x <= this.width);
    pen.fillStyle = MUTED;
    if (places.length * 8 < this.width) places.forEach((x) => pen.fill(new Path2D(`M${x} ${height - 5}l3 5h-6z`)));
  }

  /** @param {Curve} curve */
  labels(curve) {
    const spans = stretches(curve).filter((it) => this.visible(it.from_s, it.to_s));
    // Short ones last, so that their neighbours do not cover them.
    spans.sort((a, b) => b.to_s - b.from_s - (a.to_s - a.from_s));
    for (const { value, from_s, to_s } of spans) {
      const { left, right } = this.visible(from_s, to_s) ?? { left: 0, right: 0 };
      const isThin = this.x(to_s) - this.x(from_s) < 3;
      const colour = value === null ? BROKEN : isThin ? MUTED : LABEL_COLOURS[value % LABEL_COLOURS.length];
      this.band(from_s, to_s, colour);
      if (!isThin && left > 0) this.line([[left, 0], [left, this.height]], MUTED);
      const text = value === null ? "no proper value" : curve.labels[value];
      const width = this.pen.measureText(text).width;
      this.pen.fillStyle = value === null ? "#fff" : INK;
      // Off the middle, where a close-up has its violation.
      if (width + 6 < right - left) this.pen.fillText(text, left + (right - left - width) / 3, this.height / 2 + 0.5);
    }
  }

  /** @param {Curve} curve */
  improperValues(curve) {
    if (!curve.values.includes(null)) return;
    const gaps = stretches(curve).filter((it) => it.value === null);
    gaps.forEach((it) => this.band(it.from_s, it.to_s, `${BROKEN}66`));
    const first = gaps.map((it) => this.visible(it.from_s, it.to_s)).find((span) => span);
    if (first) this.caption("no proper value", first.left + 4, this.height - 9, BROKEN);
  }

  /** The lowest to the highest of each row as an area, and the rows' first values. @param {Mark} mark */
  snapshot({ snapshot: rows }) {
    if (!rows.length) return;
    this.pen.fillStyle = `${SNAPSHOT}2e`;
    rows.forEach(([at_s, , lowest, highest], index) => {
      const to_s = rows[index + 1]?.[0] ?? 2 * at_s - (rows[index - 1]?.[0] ?? 0);
      const [left, top] = [this.x(at_s), this.y(highest)];
      this.pen.fillRect(left, top, this.x(to_s) - left, Math.max(1, this.y(lowest) - top));
    });
    this.line(rows.map(([at_s, first]) => [this.x(at_s), this.y(first)]), SNAPSHOT, [3, 2]);
  }

  /** Each over the time that its check looked at. @param {Mark} mark @param {number} number @param {string} unit */
  limits({ limits, during_s, is_broken }, number, unit) {
    const span = this.visible(...(during_s ?? [-Infinity, Infinity]));
    if (!span) return;
    const colour = is_broken ? BROKEN : MUTED;
    // A check of one moment gets a short stroke.
    const spare = Math.max(0, 24 - (span.right - span.left)) / 2;
    const [left, right] = [span.left - spare, span.right + spare];
    for (const limit of limits) {
      const y = this.y(limit);
      this.line([[left, y], [right, y]], colour, spare ? [] : [5, 3]);
      // Outside a narrow pair of limits, so as not to cover the curve between them.
      const isUnder = limits.some((other) => other > limit && y - this.y(other) < 30);
      this.caption(`#${number}: ${tidy(limit)} ${unit}`, right + 3, y + (isUnder ? 8 : -7), colour);
    }
  }

  /** A check's number at its moment. @param {Mark} mark @param {number} number @param {number} y */
  pin({ at_s, is_broken }, number, y) {
    if (at_s === null || !this.visible(at_s, at_s)) return;
    const { pen } = this;
    const x = this.place(this.x(at_s) - 7, y, 14) + 7;
    pen.beginPath();
    pen.arc(x, y, 6.5, 0, 2 * Math.PI);
    pen.fillStyle = is_broken ? BROKEN : "#fff";
    pen.strokeStyle = is_broken ? BROKEN : MUTED;
    pen.lineWidth = 1;
    pen.fill();
    pen.stroke();
    pen.save();
    pen.font = `bold 9px ${FONT}`;
    pen.textAlign = "center";
    pen.fillStyle = is_broken ? "#fff" : MUTED;
    pen.fillText(String(number), x, y + 0.5);
    pen.restore();
  }

  /** @param {Sheet} sheet */
  violations({ marks }) {
    for (const { at_s } of marks.filter((mark) => mark.is_broken)) {
      if (at_s !== null) this.line([[this.x(at_s), 0], [this.x(at_s), this.height]], BROKEN);
    }
  }
}

