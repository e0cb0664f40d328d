// An electric route's charge and its charging stops, in words and on the map.

import { make } from "../dom.js";
import * as words from "../words.js";

export const CHARGE_COLOUR = "#0a8f5b";
const PLACE = String.raw`(-?\d+\.\d+),(-?\d+\.\d+)`;

const titleOf = (stop) => `Charge at ${stop.name || "the station"}`;
const amountOf = (stop) =>
  `${words.percent(stop.arrival_charge)} to ${words.percent(stop.departure_charge)} in ${words.minutes(stop.duration)} · ${words.count(stop.power_kw)} kW`;

export const chargerPin = () => make("span", { className: "pin charger", ariaHidden: "true" });

// The answer has a waypoint for each charging stop, beside those of the user's points.
export const ownWaypoints = ({ routes: [{ charging = [] }], waypoints }) =>
  waypoints.filter((_, index) => !charging.some((stop) => stop.waypoint_index === index));

// Make the arrival that ends a leg at a charger say so, for the list, the GPX file and the drive.
export function nameChargingSteps({ legs, charging = [] }) {
  for (const stop of charging) {
    const { steps } = legs[stop.waypoint_index - 1];
    Object.assign(steps.at(-1), { charging: amountOf(stop) }).maneuver.instruction = titleOf(stop);
    const components = [{ type: "text", text: titleOf(stop) }];
    for (const { primary } of steps.flatMap((step) => step.bannerInstructions ?? [])) {
      if (primary.type === "arrive") primary.components = components;
    }
  }
}

export function energyFacts(route) {
  if (!route.battery) return [];
  const { energy_wh: wh, arrival_charge: left, charging } = route;
  const stops = `charging, ${words.plural(charging.length, "stop")}`;
  const facts = [
    [words.energy(Math.abs(wh)), wh < 0 ? "regained" : "used"],
    [words.percent(left), "on arrival"],
    charging.length ? [words.minutes(charging.reduce((sum, stop) => sum + stop.duration, 0)), stops] : ["No stop", "to charge"],
  ];
  return facts.map(([value, label]) => make("li", {}, make("strong", {}, value), " ", label));
}

// For the chart, in percent
export function chargeSeries({ battery, charging, distance }, reserve) {
  if (!battery || !distance) return null;
  return {
    distances: battery.distance,
    values: battery.charge.map((share) => 100 * share),
    unit: "%",
    colour: CHARGE_COLOUR,
    leastRange: 10,
    limit: { value: reserve, label: "Reserve" },
    stops: charging.map((stop) => [stop.distance, 100 * stop.departure_charge]),
  };
}

// Leaflet takes a string as markup, so the label is an element.
function labelled([lon, lat], pin, title, detail, permanent) {
  const icon = L.divIcon({ html: pin, className: "", iconSize: [26, 26] });
  const label = make("div", {}, make("strong", {}, title), detail);
  const marker = L.marker([lat, lon], { icon, zIndexOffset: -100 });
  marker.on("add", () => (marker.getElement().ariaLabel = `${title} ${detail}`));
  return marker.bindTooltip(label, { permanent, direction: "top", offset: [0, -12], opacity: 1, className: "charging" });
}

// Labels that would crowd the map wait for the pointer or the focus.
export function chargerMarkers({ charging = [] }, map) {
  const hasRoom = charging.length <= 2 && map.getSize().x > 600;
  return charging.map((stop) => labelled(stop.location, chargerPin(), stop.name || "Charging station", amountOf(stop), hasRoom));
}

// A refusal for want of charge, as a `text` and `markers` for the places that it names. Else null.
export function readShortfall({ code, message }) {
  if (code !== "NoRoute" || !message.startsWith("The charge does not suffice")) return null;
  const markers = [];
  const mark = (lon, lat, pin, title) => markers.push(labelled([Number(lon), Number(lat)], pin, title, "", !markers.length));
  const text = message
    .replace(new RegExp(`, to ${PLACE}(?=\\. Start with)`), (_, lon, lat) => {
      mark(lon, lat, make("span", { className: "pin empty" }, "!"), "The reserve is reached here");
      return "";
    })
    .replace(new RegExp(`(?: the one)? at ${PLACE}(?=\\. From there)`), (place, lon, lat) => {
      mark(lon, lat, chargerPin(), "The last charger in reach");
      return place.startsWith(" the one") ? " marked on the map" : "";
    })
    .replace(/, lower the reserve, or get .*$/, ", or lower the reserve.");
  return { text, markers };
}
