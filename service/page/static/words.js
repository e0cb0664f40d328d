// Numbers in plain English, and maneuvers as arrows.

const ARROWS = {
  "sharp left": "↙", left: "←", "slight left": "↖", straight: "↑",
  "slight right": "↗", right: "→", "sharp right": "↘", uturn: "↓",
};
const METRIC = [{ name: "m", metres: 1, digits: 0 }, { name: "km", metres: 1000, digits: 1 }];
const IMPERIAL = [{ name: "ft", metres: 0.3048, digits: 0 }, { name: "mi", metres: 1609.344, digits: 1 }];

let isImperial = false;

export const useUnits = (units) => (isImperial = units === "imperial");

export function unitFor(m) {
  const [short, long] = isImperial ? IMPERIAL : METRIC;
  return m / short.metres < 999.5 ? short : long;
}

export function length(m) {
  const { name, metres, digits } = unitFor(m);
  return `${(m / metres).toFixed(digits)} ${name}`;
}

export const count = (number) => number.toLocaleString("en");
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const height = (m) => `${count(Math.round(m) || 0)} m`;
export const percent = (share) => `${Math.round(100 * share) || 0}%`;
export const energy = (wh) => (wh < 999.5 ? `${Math.round(wh)} Wh` : `${(wh / 1000).toFixed(1)} kWh`);
export const minutes = (s) => (s < 600 ? `${Math.round(s / 60)} min` : duration(s));
export const time = (us) => (us < 1000 ? `${us.toFixed(us < 10 ? 1 : 0)}\u00a0µs` : `${(us / 1000).toFixed(1)}\u00a0ms`);

export function duration(s) {
  const [whole, minutes] = [Math.round(s), Math.round(s / 60)];
  if (whole < 600) return `${whole < 60 ? "" : `${Math.floor(whole / 60)} min `}${whole % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function times({ depart_at: from, arrive_at: to, waiting }) {
  if (!from) return "";
  const arrival = to.slice(0, 10) === from.slice(0, 10) ? to.slice(11, 16) : `${to.slice(11, 16)} on ${to.slice(0, 10)}`;
  const wait = waiting >= 1 ? `, after waiting ${duration(waiting)} for a road to open` : "";
  return `Leave at ${from.slice(11, 16)} and arrive at ${arrival}${wait}.`;
}

export function arrow({ maneuver: { type, modifier }, driving_side: side }) {
  if (type === "depart" || type === "arrive") return type === "depart" ? "○" : "●";
  return type === "roundabout" || type === "rotary" ? (side === "left" ? "↻" : "↺") : (ARROWS[modifier] ?? ARROWS.straight);
}

export const laneArrows = ({ indications }) => indications.map((word) => ARROWS[word] ?? "·").join("");
