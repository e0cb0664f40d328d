// The chosen route's height profile and charge, and the place that it and the map both point at.

import { byId } from "../dom.js";
import * as words from "../words.js";
import { Chart, valueAt } from "./chart.js";

const REACH_PX = 22;
const CURSOR = { color: "#17233b", className: "cursor", radius: 6, weight: 3, fillColor: "#fff", fillOpacity: 1, interactive: false };

export class HeightProfile {
  constructor(map) {
    Object.assign(this, { map, course: null, title: "", marker: L.circleMarker([0, 0], CURSOR) });
    this.chart = new Chart(byId("height-chart"), (distance) => this.point(distance));
    const follow = (event) => this.course && this.point(this.nearest(map.mouseEventToLayerPoint(event)));
    for (const name of ["pointerdown", "pointermove"]) map.getContainer().addEventListener(name, follow);
    map.getContainer().addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && this.point(null));
  }

  show(route, course, marks, charge) {
    this.clear();
    if (!course.heights && !charge) return;
    const title = !charge ? "Height profile" : course.heights ? "Height and charge" : "Charge along the route";
    Object.assign(this, { course, marks, charge, title, pixels: null });
    byId("heights").hidden = false;
    byId("climbs").textContent = route.ascent === undefined ? "" : `${words.height(route.ascent)} up, ${words.height(route.descent)} down`;
    const heights = course.heights && { ...course.heights, unit: "m", colour: "#2553d9", leastRange: 30, marks };
    this.chart.show([heights, charge].filter(Boolean), title);
    this.point(null);
  }

  clear() {
    this.point(null);
    this.course = null;
    byId("heights").hidden = true;
  }

  point(distance) {
    const text = distance === null ? "" : this.describe(distance);
    byId("pointed").textContent = text || this.title;
    this.chart.point(distance, text);
    if (distance === null) this.marker.remove();
    else this.marker.setLatLng(this.course.placeAt(distance)).addTo(this.map).bringToFront();
  }

  describe(distance) {
    const charge = this.charge && `charge ${words.percent(valueAt(this.charge, distance) / 100)}`;
    const parts = [...(this.course.heights ? this.groundAt(distance) : []), charge];
    return `At ${words.length(distance)}: ${parts.filter(Boolean).join(" · ")}`;
  }

  groundAt(distance) {
    const [height, grade] = [valueAt(this.course.heights, distance), this.course.gradeAt(distance)];
    const trail = this.marks.find(({ isFilled, stretches }) => isFilled && stretches.some(([from, to]) => from <= distance && distance <= to));
    return [height === null ? "height unknown" : words.height(height), grade !== null && `${Math.round(grade) || 0}%`, trail?.name];
  }

  // The distance along the route of its place nearest to a pixel, or null if none is near
  nearest(pixel) {
    const { line, along } = this.course;
    const view = `${this.map.getZoom()} ${this.map.getPixelOrigin()}`;
    if (!this.pixels || this.view !== view) Object.assign(this, { view, pixels: line.map((place) => this.map.latLngToLayerPoint(place)) });
    let [least, found] = [REACH_PX, null];
    for (let at = 0; at < line.length - 1; at++) {
      const [start, end] = [this.pixels[at], this.pixels[at + 1]];
      const foot = L.LineUtil.closestPointOnSegment(pixel, start, end);
      if (foot.distanceTo(pixel) >= least) continue;
      least = foot.distanceTo(pixel);
      found = along[at] + ((along[at + 1] - along[at]) * foot.distanceTo(start)) / (end.distanceTo(start) || 1);
    }
    return found;
  }
}
