// All that is drawn on the map.

import { colourRuns } from "./colouring.js";
import { byId, make, pinFor } from "./dom.js";
import { CHARGE_COLOUR, chargerMarkers, chargeSeries } from "./electric/charging.js";
import { batteryOf } from "./electric/vehicle.js";
import { HeightProfile } from "./hills/profile.js";
import { Course, trailMarks } from "./hills/trails.js";
import { Roads } from "./roads.js";
import { SearchSpace } from "./search-space.js";
import { state } from "./state.js";
import * as words from "./words.js";

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const BANDS = ["#2553d9", "#3d8fe0", "#3fb9c4", "#6fcf9b", "#b5d96a"];
const AVOIDED = { color: "#b3261e", weight: 2, dashArray: "5 5", fillOpacity: 0.13, interactive: false };
const LINK = { color: "#17233b", className: "link", weight: 2, dashArray: "1 5", interactive: false };
const MARK = { color: "#17233b", className: "mark", radius: 9, weight: 3, fillColor: "#fff", fillOpacity: 0.9, interactive: false };
// By how many times longer a road takes than when it is free
const DELAYS = [
  { from: 1.4, colour: "#f0a020", label: "Slow" },
  { from: 2.2, colour: "#d9381e", label: "Very slow" },
  { from: 4, colour: "#7a1010", label: "Jammed" },
];

const toLeaflet = (points) => points.map(([lon, lat]) => [lat, lon]);
const fromLeaflet = (place) => [place.wrap().lng, place.lat].map((value) => Number(value.toFixed(6)));

export class MapView {
  constructor(setup, onPlace) {
    const map = (this.map = L.map("map", { zoomControl: false, doubleClickZoom: false, maxZoom: 20 }));
    const [west, south, east, north] = setup.bounds;
    map.fitBounds([[south, west], [north, east]], { animate: false });
    map.attributionControl.setPrefix("Leaflet").addAttribution(CREDIT);
    L.control.zoom({ position: "topright" }).addTo(map);
    if (setup.tile_url) {
      const attribution = make("span", {}, setup.tile_attribution).innerHTML;
      L.tileLayer(setup.tile_url, { attribution, maxZoom: 20, maxNativeZoom: 18 }).addTo(map);
    }
    Object.assign(this, { setup, onPlace, routeLegend: [], searchLegend: [] });
    this.profile = new HeightProfile(map);
    this.search = new SearchSpace().addTo(map);
    for (const name of ["answer", "links", "mark", "areas", "pins"]) this[name] = L.layerGroup().addTo(map);
    // The second click of a double click adds nothing.
    map.on("click", (event) => event.originalEvent.detail < 2 && onPlace(fromLeaflet(event.latlng)));
    map.getContainer().addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === map.getContainer()) onPlace(fromLeaflet(map.getCenter()));
    });
  }

  showRoads(profile) {
    if (this.roads?.options.profile === profile) return;
    this.roads?.remove();
    const hasBackground = Boolean(this.setup.tile_url);
    const options = { profile, dataset: this.setup.dataset, hasBackground, opacity: hasBackground ? 0.35 : 1 };
    this.roads = new Roads(options).addTo(this.map);
  }

  showPoints(points, onMove, onDrag) {
    this.pins.clearLayers();
    points.forEach(([lon, lat], index) => {
      const { className, letter, label } = pinFor(index, points.length);
      const icon = L.divIcon({ html: make("span", { className }, letter), className: "", iconSize: [26, 26] });
      L.marker([lat, lon], { icon, title: label, draggable: true, keyboard: false })
        .on("drag", (event) => onDrag(index, fromLeaflet(event.target.getLatLng())))
        .on("dragend", (event) => onMove(index, fromLeaflet(event.target.getLatLng())))
        .addTo(this.pins);
    });
  }

  showAreas(areas, drawn) {
    const corners = drawn ?? [];
    this.isDrawing = Boolean(drawn);
    this.areas.clearLayers();
    for (const area of [...areas, corners]) L.polygon(toLeaflet(area), AVOIDED).addTo(this.areas);
    for (const corner of toLeaflet(corners)) {
      L.circleMarker(corner, { ...AVOIDED, radius: 4, dashArray: null, fillOpacity: 1 }).addTo(this.areas);
    }
  }

  showRoutes(routes, chosen, onChoose) {
    this.answer.clearLayers();
    this.mark.clearLayers();
    const order = [...routes.keys()].sort((a, b) => (a === chosen) - (b === chosen));
    for (const index of order) {
      const line = toLeaflet(routes[index].geometry.coordinates);
      const [color, className] = index === chosen ? ["#2553d9", "route"] : ["#97a6c9", "alternative"];
      L.polyline(line, { color: "#fff", weight: 9, interactive: false }).addTo(this.answer);
      L.polyline(line, { color, className, weight: 5, bubblingMouseEvents: false })
        .on("click", (event) => (this.isDrawing ? this.onPlace(fromLeaflet(event.latlng)) : index === chosen || onChoose(index)))
        .addTo(this.answer);
    }
    const [route, course] = [routes[chosen], new Course(routes[chosen])];
    const marks = state.colour ? [] : trailMarks(route, course, this.setup.modes[state.profile]);
    this.routeLegend = state.colour ? this.showDetail(route) : [...this.showDelays(route), ...this.showTrails(course, marks)];
    this.profile.show(route, course, marks, route.battery && chargeSeries(route, batteryOf(this.setup).reserve));
    this.showMarkers(chargerMarkers(route, this.map));
    // A finger that points at the route should not add a stop beside it.
    if (this.profile.course && matchMedia("(pointer: coarse)").matches) {
      L.polyline(course.line, { opacity: 0, weight: 24, bubblingMouseEvents: false })
        .on("click", (event) => this.isDrawing && this.onPlace(fromLeaflet(event.latlng)))
        .addTo(this.answer)
        .bringToBack();
    }
    showLegend([...this.routeLegend, ...this.searchLegend]);
  }

  showMarkers(markers) {
    for (const marker of markers) marker.addTo(this.answer);
  }

  showTrails(course, marks) {
    for (const { stretches, colour, isFilled } of marks) {
      const style = isFilled ? { className: "trail", weight: 5 } : { className: "steep", weight: 2 };
      L.polyline(stretches.map((stretch) => course.piece(stretch)), { ...style, color: colour, interactive: false }).addTo(this.answer);
    }
    return marks.map(({ label, colour, isFilled }) => ({ label, colour, className: isFilled ? "" : "line" }));
  }

  showDetail(route) {
    const groups = colourRuns(route, toLeaflet(route.geometry.coordinates), state.colour.trim());
    for (const { pieces, colour } of groups) {
      L.polyline(pieces, { color: colour, className: "detail", weight: 5, interactive: false }).addTo(this.answer);
    }
    return groups;
  }

  showDelays({ legs, geometry }) {
    const slowness = legs.flatMap(({ annotation: own }) => own?.duration.map((s, at) => (s + 0.05) / (own.free_duration[at] + 0.05)) ?? []);
    const line = toLeaflet(geometry.coordinates);
    const levels = slowness.map((own) => DELAYS.findLast(({ from }) => own >= from));
    const delays = DELAYS.filter((level) => levels.includes(level));
    for (const level of delays) {
      const pieces = levels.flatMap((own, at) => (own === level ? [line.slice(at, at + 2)] : []));
      L.polyline(pieces, { color: level.colour, className: "delay", weight: 5, interactive: false }).addTo(this.answer);
    }
    return delays;
  }

  showLinks(points, waypoints) {
    this.links.clearLayers();
    waypoints.forEach(({ location }, index) => L.polyline(toLeaflet([points[index], location]), LINK).addTo(this.links));
  }

  showIsochrones(features) {
    this.clearAnswer();
    const limit = ({ properties }) => properties.minutes ?? properties.meters;
    const bands = features
      .sort((a, b) => limit(a) - limit(b))
      .map(({ properties, geometry }, index) => ({
        label: bandLabel(properties),
        colour: "energy_wh" in properties ? CHARGE_COLOUR : BANDS[index % BANDS.length],
        rings: geometry.coordinates.map(toLeaflet),
      }));
    for (const { rings, colour } of bands.slice().reverse()) {
      const style = { color: colour, weight: 1.5, fillOpacity: 0.24, className: "isochrone", interactive: false };
      L.polygon(rings, style).addTo(this.answer);
    }
    showLegend(bands);
  }

  showSearch(space) {
    this.searchLegend = this.search.show(space);
    showLegend([...this.routeLegend, ...this.searchLegend]);
  }

  clearAnswer() {
    for (const layer of [this.answer, this.links, this.mark]) layer.clearLayers();
    this.routeLegend = [];
    this.profile.clear();
    this.showSearch(null);
  }

  fit(points) {
    if (points.length) this.map.fitBounds(toLeaflet(points), { padding: [50, 50], maxZoom: 17, animate: false });
  }

  centre() {
    return fromLeaflet(this.map.getCenter());
  }

  look([lon, lat]) {
    this.mark.clearLayers();
    L.circleMarker([lat, lon], MARK).addTo(this.mark);
    this.map.setView([lat, lon], Math.max(this.map.getZoom(), 17));
  }
}

function bandLabel({ minutes, meters, energy_wh: wh }) {
  if (wh !== undefined) return `Range on ${words.energy(wh)}${state.direction === "roundtrip" ? ", there and back" : ""}`;
  return meters ? `Within ${meters} m` : `Within ${minutes} min`;
}

function showLegend(entries) {
  const items = entries.map(({ label, colour, className = "" }) => {
    const swatch = make("i", { className });
    swatch.style.background = colour;
    return make("li", {}, swatch, label);
  });
  byId("legend").replaceChildren(...items);
}
