// The tours on the map.

import { make } from "../dom.js";
import { Marks, badge } from "./badges.js";
import { describe } from "./plan.js";

const FADED = 0.15;
const toLeaflet = ([lon, lat]) => [lat, lon];

export class TourLayer {
  marks = new Marks();
  drawn = new Map(); // of each tour: its lines and its markers

  constructor(map, links) {
    Object.assign(this, { map, links, group: L.layerGroup().addTo(map) });
    this.tip = L.tooltip({ direction: "top", offset: [0, -14], className: "visit-tip", permanent: true });
  }

  show({ tours, left }) {
    this.clear();
    const line = (tour, style) => L.polyline(tour.line.map(toLeaflet), style).addTo(this.group);
    const casings = tours.map((tour) => line(tour, { color: "#fff", weight: 7, interactive: false }));
    tours.forEach((tour, index) => {
      const own = line(tour, { color: tour.colour, weight: 4, className: "tour", bubblingMouseEvents: false });
      own.on("click", () => this.links.single(tour));
      this.drawn.set(tour, { lines: [casings[index], own], markers: this.addMarkers(tour.visits) });
    });
    this.addMarkers(left);
  }

  addMarkers(visits) {
    return visits
      .filter(({ location, type }) => location && type !== "break")
      .map((visit) => {
        this.marks.set(visit, badge(visit));
        const icon = L.divIcon({ html: this.marks.get(visit), className: "visit", iconSize: [22, 22] });
        // The depot's own pin stays on top, where it can be dragged. The list serves the keyboard.
        return L.marker(toLeaflet(visit.location), { icon, keyboard: false, zIndexOffset: visit.tour && !visit.number ? -2000 : -1000, riseOnHover: true })
          .on({ mouseover: () => this.links.point(visit), mouseout: () => this.links.point(null), click: () => this.links.choose(visit) })
          .addTo(this.group);
      });
  }

  clear() {
    this.mark(null);
    this.group.clearLayers();
    this.marks.clear();
    this.drawn.clear();
  }

  mark(visit) {
    this.marks.mark(visit);
    if (!visit?.location) return this.tip.remove();
    // Leaflet would read a string as HTML.
    this.tip.setLatLng(toLeaflet(visit.location)).setContent(make("span", {}, describe(visit))).addTo(this.map);
  }

  reveal({ location }) {
    if (location) this.map.panInside(toLeaflet(location), { padding: [130, 90] });
  }

  single(chosen) {
    for (const [tour, { lines, markers }] of this.drawn) {
      const opacity = chosen && tour !== chosen ? FADED : 1;
      for (const line of lines) line.setStyle({ opacity });
      for (const marker of markers) marker.setOpacity(opacity);
    }
    for (const line of this.drawn.get(chosen)?.lines ?? []) line.bringToFront();
  }
}
