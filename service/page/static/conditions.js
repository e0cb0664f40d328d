// The time, the vehicle, the pace, tolls and traffic: their controls, and the options that they become.

import { byId } from "./dom.js";
import { SIZES, state } from "./state.js";

const SWITCHES = ["tolls", "hazmat", "traffic"];

const isMotor = (setup) => setup.modes[state.profile] === "car";
const hasPace = (setup) => ["foot", "bike"].includes(setup.modes[state.profile]);

export function conditionOptions(setup) {
  const options = {};
  // A fleet's times are in its sheets.
  if (state.view !== "fleet" && (state.when === "now" || (state.when && state.time))) {
    const isArrival = state.view === "isochrones" ? state.direction === "to" : state.when === "arrive_by";
    options[isArrival ? "arrive_by" : "depart_at"] = state.when === "now" ? "now" : state.time;
  }
  for (const name of isMotor(setup) ? SIZES : []) {
    if (state[name]) options[name] = state[name].replace(",", ".");
  }
  if (state.pace && hasPace(setup)) options.pace_kmh = state.pace.replace(",", ".");
  if (state.hazmat && isMotor(setup)) options.hazmat = true;
  if (!state.tolls) options.exclude = "toll";
  if (!state.traffic) options.traffic = false;
  return options;
}

export const isTimed = (options) => "depart_at" in options || "arrive_by" in options;

export function bindConditions(setup, change) {
  for (const name of ["when", "time", "pace", ...SIZES]) {
    byId(name).onchange = (event) => change({ [name]: event.target.value.trim() });
  }
  for (const name of SWITCHES) byId(name).onchange = (event) => change({ [name]: event.target.checked });
  byId("conditions").open = Object.keys(conditionOptions(setup)).some((name) => name !== "pace_kmh");
}

export function showConditions(setup) {
  for (const name of ["when", "time", "pace", ...SIZES]) byId(name).value = state[name];
  for (const name of SWITCHES) byId(name).checked = state[name];
  byId("time").hidden = !state.when || state.when === "now";
  byId("vehicle").hidden = byId("hazmat").parentElement.hidden = !isMotor(setup);
  byId("own-pace").hidden = !hasPace(setup);
  byId("traffic").parentElement.hidden = !setup.traffic;
}
