// @ts-check
// A scenario's sheet, as plots/sheet.rs and plots/pack.rs write it.

/**
 * @typedef {object} Curve
 * @property {string} name
 * @property {string} unit
 * @property {string[]} labels
 * @property {number} plot
 * @property {boolean} is_extra
 * @property {number} exponent
 * @property {string} samples
 * @property {number[]} times In s, once unpacked.
 * @property {(number | null)[]} values Null where there was no proper value, or none at all.
 * @property {Set<number>} absent The indices of the latter, which are gaps and no errors.
 *
 * @typedef {object} Mark
 * @property {boolean} is_broken
 * @property {number | null} curve
 * @property {number | null} at_s
 * @property {[number, number] | null} during_s
 * @property {number[]} limits
 * @property {[number, number, number, number][]} snapshot
 *
 * @typedef {object} Sheet
 * @property {number} end_s
 * @property {Curve[]} curves
 * @property {boolean} has_all_signals
 * @property {{title: string, from_s: number, to_s: number}[]} events
 * @property {number[]} heel_strikes_s
 * @property {Mark[]} marks
 */

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const TICKS_PER_S = 1000;

/** @param {string} json @returns {Sheet} */
function readSheet(json) {
  /** @type {Sheet} */
  const sheet = JSON.parse(json);
  sheet.curves.forEach(unpack);
  return sheet;
}

/** @param {Curve} curve */
function unpack(curve) {
  let [at, tick, counts] = [0, 0, 0];
  // No bit operators: the numbers can be wider than 32 bits.
  const next = () => {
    for (let number = 0, worth = 1; ; worth *= 32) {
      const digit = DIGITS.indexOf(curve.samples[at++]);
      number += (digit % 32) * worth;
      if (digit < 32) return number;
    }
  };
  const scale = 10 ** Math.abs(curve.exponent);
  curve.times = [];
  curve.values = [];
  curve.absent = new Set();
  while (at < curve.samples.length) {
    const step = next();
    tick += Math.floor(step / 3);
    curve.times.push(tick / TICKS_PER_S);
    if (step % 3) {
      if (step % 3 === 2) curve.absent.add(curve.values.length);
      curve.values.push(null);
      continue;
    }
    const change = next();
    counts += Math.floor(change / 2) * (change % 2 ? -1 : 1);
    curve.values.push(curve.exponent < 0 ? counts / scale : counts * scale);
  }
}

/** The last sample at or before a time. @param {Curve} curve @param {number} time_s */
function indexAt({ times }, time_s) {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (times[middle] <= time_s) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * The value at a time. `gap_s` is how far apart the two samples are that it was guessed from, and 0
 * if it is no guess.
 * @param {Curve} curve @param {number} time_s @returns {{value: number | null, gap_s: number}}
 */
function valueAt(curve, time_s) {
  const index = indexAt(curve, time_s);
  const [before, after] = [curve.values[index] ?? null, curve.values[index + 1] ?? null];
  const [from_s, to_s] = [curve.times[index], curve.times[index + 1]];
  if (from_s === time_s || before === after || to_s === undefined) return { value: before, gap_s: 0 };
  const gap_s = to_s - from_s;
  if (before === null || after === null || curve.labels.length) return { value: before, gap_s };
  return { value: before + ((after - before) * (time_s - from_s)) / gap_s, gap_s };
}

/** @param {number} value */
function tidy(value) {
  const rounded = Number(value.toPrecision(7));
  return Math.abs(rounded) >= 1e7 ? rounded.toExponential() : String(rounded);
}

/** What to print for a curve at a time. @param {Curve} curve @param {number} time_s */
function reading(curve, time_s) {
  const { value, gap_s } = valueAt(curve, time_s);
  const about = gap_s ? "≈ " : "";
  if (curve.absent.has(indexAt(curve, time_s))) return "–";
  if (value === null) return `${about}no proper value`;
  if (curve.labels.length) return about + curve.labels[value];
  const count = 10 ** curve.exponent;
  return `${about}${tidy(Math.round(value / count) * count)} ${curve.unit}`.trim();
}

/**
 * The lowest and the highest that the curves reach between two times.
 * @param {Curve[]} curves @param {number} from_s @param {number} to_s @returns {[number, number]}
 */
function extent(curves, from_s, to_s) {
  let [lowest, highest] = [Infinity, -Infinity];
  for (const curve of curves) {
    const inside = curve.values.slice(indexAt(curve, from_s) + 1, indexAt(curve, to_s) + 1);
    for (const value of [valueAt(curve, from_s).value, valueAt(curve, to_s).value, ...inside]) {
      if (value !== null) [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
    }
  }
  return [lowest, highest];
}

/**
 * The stretches in which a curve keeps one value, without its gaps. Each sample lasts until the next.
 * @param {Curve} curve @returns {{value: number | null, from_s: number, to_s: number}[]}
 */
function stretches({ times, values, absent }) {
  const all = [];
  for (let first = 0, next = 1; first < times.length; next++) {
    if (next < times.length && values[next] === values[first] && absent.has(next) === absent.has(first)) continue;
    const to_s = times[next] ?? times[next - 1] + 1 / TICKS_PER_S;
    if (!absent.has(first)) all.push({ value: values[first], from_s: times[first], to_s });
    first = next;
  }
  return all;
}

