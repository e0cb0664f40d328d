// What is being asked. The address bar holds all of it, so that a link shows the same.

export const SIZES = ["height", "width", "length", "weight", "axle_load"];
export const OWN_MODEL = "*"; // in place of a name

export const state = {
  view: "route",
  profile: "",
  technique: "auto",
  search: false,
  unit: "minutes",
  minutes: "",
  meters: "",
  direction: "from",
  when: "",
  time: "",
  ...Object.fromEntries(SIZES.map((name) => [name, ""])),
  pace: "", // in km/h
  tolls: true,
  hazmat: false,
  traffic: true,
  ev: "", // a generic electric vehicle's name
  battery: "", // in kWh
  charge: "", // in percent, as is the reserve
  reserve: "",
  minimize: "",
  model: "",
  own_model: "", // JSON, as it was typed
  colour: "", // the detail to colour the route by
  language: "", // of the directions, if it is not the browser's
  points: [], // [lon, lat]
  areas: [], // lists of such corners
  conditions: {}, // the request's options for the time, the vehicle and the model, which follow from the rest
};

export const spell = (points) => points.map((point) => point.join(",")).join(";");

export function readPoint(text) {
  const point = text.trim().split(/[\s,]+/).map(Number);
  const isPlace = point.length === 2 && Math.abs(point[0]) <= 180 && Math.abs(point[1]) <= 90;
  return isPlace ? point : null;
}

// How many times the map's size a point lies outside it
export function outside([lon, lat], [west, south, east, north]) {
  return Math.max(west - lon, lon - east, south - lat, lat - north, 0) / Math.max(east - west, north - south, 0.01);
}

// Most maps give the latitude first, and that is what people paste.
export function readPasted(text, bounds) {
  const pair = text.replace(/[()[\]°]/g, "").trim().split(/[\s,;]+/);
  const [given, swapped] = [pair, pair.toReversed()].map((own) => readPoint(own.join(",")));
  return swapped && outside(swapped, bounds) < 1 && !(given && outside(given, bounds) <= outside(swapped, bounds)) ? swapped : given;
}

const readPoints = (text) => text.split(";").map(readPoint).filter(Boolean);

export function loadState(setup) {
  const given = new URLSearchParams(location.hash.slice(1));
  const choose = (name, choices) => (choices.includes(given.get(name)) ? given.get(name) : choices[0]);
  state.view = choose("view", ["route", "isochrones", "fleet"]);
  state.direction = choose("direction", ["from", "to", "roundtrip"]);
  state.ev = choose("ev", ["", ...Object.keys(setup.vehicles)]);
  state.minimize = choose("minimize", ["", "energy"]);
  state.unit = choose("unit", given.has("meters") && !given.has("minutes") ? ["meters", "minutes"] : ["minutes", "meters"]);
  state.profile = choose("profile", Object.keys(setup.profiles));
  const techniques = setup.profiles[state.profile];
  // The demo opens on a search that is worth looking at.
  state.technique = setup.is_demo && !given.size ? "bidirectional" : choose("technique", ["auto", ...techniques]);
  state.search = given.has("search") ? given.get("search") !== "false" : setup.is_demo;
  for (const name of ["tolls", "traffic"]) state[name] = given.get(name) !== "false";
  state.hazmat = given.get("hazmat") === "true";
  state.language = choose("language", ["", ...setup.languages]);
  state.when = choose("when", ["", "now", "depart_at", "arrive_by"]);
  for (const name of ["minutes", "meters", "time", "pace", "battery", "charge", "reserve", "model", "colour", ...SIZES]) state[name] = given.get(name) ?? "";
  state.own_model = (given.get("own_model") ?? "").replace(/\r\n?/g, "\n"); // as the editor gives it back
  const pasted = given.get("points")?.split(";").map((text) => readPasted(text, setup.bounds));
  state.points = pasted?.filter(Boolean) ?? setup.example.slice();
  state.areas = (given.get("avoid") ?? "").split("|").map(readPoints).filter((area) => area.length > 2);
}

// Each step is an entry of the browser's history, so that Back undoes it.
export function saveState(isStep) {
  const { points, areas, conditions, ...plain } = state;
  const all = { points: spell(points), ...plain, avoid: areas.map(spell).join("|") };
  const kept = Object.entries(all).filter(([name, value]) => value !== "" || name === "points");
  const hash = `#${queryText(kept)}`;
  if (hash !== location.hash) history[isStep ? "pushState" : "replaceState"](null, "", hash);
}

export const queryText = (pairs) =>
  String(new URLSearchParams(pairs)).replace(/%2C|%3B|%3A/g, decodeURIComponent);
