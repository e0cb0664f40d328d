// A route in pieces by the values of one detail, each with a colour and a line of the legend.

import * as words from "./words.js";

const KINDS = ["#2553d9", "#e07b00", "#08906b", "#c2298a", "#35b3e6", "#7a4a12", "#7b3fd1", "#b3a400"];
const AMOUNTS = ["#35b3e6", "#2553d9", "#7b3fd1", "#c2298a", "#e05a00", "#7a1010"];
const MISSING = { label: "missing", colour: "#8d96a6" };
const REST = { label: "other values", colour: "#17233b" };

// `line` is the route's, in Leaflet's order.
export function colourRuns({ legs, distance }, line, detail) {
  const runs = [];
  for (const leg of legs) {
    const before = runs.at(-1)?.end ?? 0;
    for (const [first, end, value] of leg.details?.[detail] ?? []) {
      const piece = line.slice(before + first, before + end + 1);
      runs.push({ end: before + end, value: rounded(value), piece, length: lengthOf(piece) });
    }
  }
  const styles = stylesOf(runs.filter(({ value }) => ![null, "", "missing"].includes(value)));
  const whole = total(runs) || 1;
  return [...new Set([...styles.values(), MISSING])].flatMap((style) => {
    const own = runs.filter(({ value }) => (styles.get(value) ?? MISSING) === style);
    const label = `${style.label}: ${words.length((distance * total(own)) / whole)}`;
    return total(own) ? [{ label, colour: style.colour, pieces: own.map(({ piece }) => piece) }] : [];
  });
}

const rounded = (value) => (typeof value === "number" ? Number(value.toPrecision(3)) : value);
const total = (runs) => runs.reduce((sum, { length }) => sum + length, 0);
const lengthOf = (piece) => piece.slice(1).reduce((sum, point, at) => sum + L.latLng(point).distanceTo(piece[at]), 0);

// Numbers come in their order, in ranges if they are many. Of words, the longest stretch is first.
function stylesOf(runs) {
  const lengths = new Map();
  for (const { value, length } of runs) lengths.set(value, (lengths.get(value) ?? 0) + length);
  const values = [...lengths.keys()];
  if (typeof values[0] !== "number") {
    values.sort((a, b) => lengths.get(b) - lengths.get(a));
    return new Map(values.map((value, rank) => [value, KINDS[rank] ? { label: String(value), colour: KINDS[rank] } : REST]));
  }
  values.sort((a, b) => a - b);
  const [styles, count] = [new Map(), Math.min(values.length, AMOUNTS.length)];
  for (let band = 0; band < count; band++) {
    const own = values.slice(...[band, band + 1].map((at) => Math.floor((at * values.length) / count)));
    const label = [...new Set([own[0], own.at(-1)])].join(" to ");
    const style = { label, colour: AMOUNTS[Math.round((band * (AMOUNTS.length - 1)) / Math.max(count - 1, 1))] };
    for (const value of own) styles.set(value, style);
  }
  return styles;
}
