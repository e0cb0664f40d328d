// How a tour and a visit look, alike on the map and in the panel.

import { make } from "../dom.js";

export function inColour(tour, element) {
  if (tour) element.style.setProperty("--tour", tour.colour);
  return element;
}

export function badge({ tour, type, number, isLate }) {
  const kind = !tour ? "left" : number ? "stop" : type === "break" ? "pause" : "depot";
  const className = `badge ${kind}${isLate ? " late" : ""}`;
  return inColour(tour, make("span", { className, ariaHidden: "true" }, tour ? String(number ?? "") : "!"));
}

// The elements of visits, of which one at most is marked
export class Marks extends Map {
  mark(visit) {
    this.marked?.classList.remove("marked");
    this.marked = this.get(visit);
    this.marked?.classList.add("marked");
  }
}
