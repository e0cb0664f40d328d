// Values along a route, as a chart with a cursor. It knows nothing of the map.

import * as words from "../words.js";

const [HEIGHT, TOP, BOTTOM, SIDE, SECOND_SIDE] = [118, 7, 18, 56, 40];
const KEY_STEPS = { ArrowLeft: -0.01, ArrowRight: 0.01, Home: -1, End: 1 };

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// In a rising list, the item before `value`, and the share of the way to the next
export function locate(rising, value) {
  let [low, high] = [0, rising.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = rising[middle] <= value ? [middle, high] : [low, middle];
  }
  return [low, Math.min(Math.max((value - rising[low]) / (rising[high] - rising[low]) || 0, 0), 1)];
}

export function valueAt({ distances, values }, distance) {
  const [at, share] = locate(distances, distance);
  return values[at] === null || values[at + 1] === null ? null : values[at] + share * (values[at + 1] - values[at]);
}

// Round numbers that enclose the range, in about `count` steps
function ticks(low, high, count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * count >= high - low);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

// The [distance, value] pairs of a stretch, in runs that end where a value is unknown
function runsOf(series, from, to) {
  const { distances, values } = series;
  const [first, last] = [from, to].map((distance) => locate(distances, distance)[0] + 1);
  const inner = distances.slice(first, last).map((distance, at) => [distance, values[first + at]]);
  const runs = [[]];
  for (const point of [[from, valueAt(series, from)], ...inner, [to, valueAt(series, to)]]) {
    if (point[1] === null) runs.push([]);
    else runs.at(-1).push(point);
  }
  return runs.filter((run) => run.length);
}

export class Chart {
  // `onPoint` hears the distance that the user points at, or null.
  constructor(container, onPoint) {
    this.plot = shape("svg", { height: HEIGHT, tabindex: 0, role: "slider", "aria-valuenow": 0 });
    container.append(this.plot);
    const along = (distance) => onPoint(Math.min(Math.max(distance, 0), this.length));
    this.plot.onpointerdown = this.plot.onpointermove = ({ clientX }) =>
      along(((clientX - this.plot.getBoundingClientRect().left - SIDE) / (this.right - SIDE)) * this.length);
    // A finger hides what it points at, so the cursor stays when it lifts.
    this.plot.onpointerleave = ({ pointerType }) => pointerType === "mouse" && onPoint(null);
    this.plot.onkeydown = (event) => {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      along((this.pointed ?? 0) + KEY_STEPS[event.key] * this.length);
    };
    new ResizeObserver(() => this.series && this.draw()).observe(container);
  }

  // A series has `distances`, `values` (null if unknown), a `unit`, a `colour` and a `leastRange`.
  // Its `marks` each have a `colour`, `stretches` of [from, to], and `isFilled` to paint the area.
  // It may have `stops` of [distance, value], and a `limit` with a `value` and a `label`, on a scale from 0.
  // The first series has its scale on the left, and a second on the right.
  show(series, label) {
    this.plot.ariaLabel = label;
    Object.assign(this, { series, length: series[0].distances.at(-1), pointed: null });
    this.draw();
  }

  draw() {
    const width = this.plot.getBoundingClientRect().width;
    if (!width) return;
    this.right = width - (this.series.length > 1 ? SECOND_SIDE : 6);
    this.x = (distance) => SIDE + ((this.right - SIDE) * distance) / this.length;
    const unit = words.unitFor(this.length);
    const distances = ticks(0, this.length / unit.metres, 5).map((tick) => tick * unit.metres);
    const marks = distances.filter((distance) => distance <= this.length && this.x(distance) < width - 20);
    const name = (distance) => `${words.count(distance / unit.metres)} ${unit.name}`;
    const labels = marks.map((distance) => shape("text", { x: this.x(distance), y: HEIGHT - 3, "text-anchor": "middle" }, name(distance)));
    this.cursor = shape("path", { class: "cursor" });
    this.plot.replaceChildren(...this.series.flatMap((series, place) => this.shapesOf(series, place)), ...labels, this.cursor);
    this.plot.ariaValueMax = this.length;
    this.point(this.pointed);
  }

  shapesOf(series, place) {
    const { limit, stops = [] } = series;
    const known = [...series.values, ...(limit ? [0, limit.value] : [])].filter((value) => value !== null);
    const [low, high] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
    const levels = ticks(low, Math.max(high, low + series.leastRange), 4);
    const floor = HEIGHT - BOTTOM;
    const y = (value) => floor - ((floor - TOP) * (value - levels[0])) / (levels.at(-1) - levels[0]);
    const paint = ({ stretches, colour, isFilled }, className) => {
      const outlines = stretches.flatMap(([from, to]) => runsOf(series, from, to)).map((run) => {
        const line = run.map(([distance, value]) => `${this.x(distance).toFixed(1)},${y(value).toFixed(1)}`).join(" ");
        return isFilled ? `M${this.x(run[0][0])},${floor} ${line}V${floor}z` : `M${line}`;
      });
      return shape("path", { d: outlines.join(""), class: className, fill: isFilled ? colour : "none", stroke: isFilled ? "none" : colour });
    };
    const whole = { stretches: [[0, this.length]], colour: series.colour };
    const side = place ? { x: this.right + 5, fill: series.colour } : { x: SIDE - 5, "text-anchor": "end" };
    const marks = (isFilled) => (series.marks ?? []).filter((mark) => Boolean(mark.isFilled) === isFilled).map((mark) => paint(mark, "marked"));
    const grid = shape("path", { class: "grid", d: levels.map((level) => `M${SIDE},${y(level)}H${this.right}`).join("") });
    return [
      ...(place ? [] : [grid, paint({ ...whole, isFilled: true }, "area")]),
      ...levels.map((level) => shape("text", { ...side, y: y(level) + 4 }, `${words.count(level)} ${series.unit}`)),
      ...marks(true),
      ...(limit ? this.limitShapes(y(limit.value), limit.label) : []),
      paint(whole, place ? "series second" : "series"),
      ...marks(false),
      ...stops.map(([distance, value]) => shape("circle", { class: "stop", cx: this.x(distance), cy: y(value), r: 4.5, fill: series.colour })),
    ];
  }

  limitShapes(y, label) {
    return [shape("path", { class: "limit", d: `M${SIDE},${y}H${this.right}` }), shape("text", { class: "limit", x: SIDE + 3, y: Math.max(y - 4, 10) }, label)];
  }

  point(distance, text = this.plot.ariaValueText) {
    this.pointed = distance;
    Object.assign(this.plot, { ariaValueNow: Math.round(distance), ariaValueText: text });
    this.cursor?.setAttribute("d", distance === null ? "" : `M${this.x(distance)},0V${HEIGHT - BOTTOM}`);
  }
}
