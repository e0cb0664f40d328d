// The electric vehicle: its controls, and the option `ev` that they become.

import { byId, make } from "../dom.js";
import { state } from "../state.js";

const NUMBERS = ["battery", "charge", "reserve"];

const isOffered = (setup) => setup.modes[state.profile] === "car" && state.view !== "fleet";
export const isElectric = (setup) => isOffered(setup) && state.ev !== "";
export const seeksLeastEnergy = (setup) => isElectric(setup) && state.view === "route" && state.minimize === "energy";

const nameOf = (vehicle) => vehicle.replaceAll("_", " ").replace(/^./, (letter) => letter.toUpperCase());

function defaultsOf(setup) {
  const { battery_kwh: battery, charge, reserve } = setup.vehicles[state.ev];
  return { battery, charge: Math.round(100 * charge), reserve: Math.round(100 * reserve) };
}

// The battery in kWh, and the charge and the reserve in percent
export function batteryOf(setup) {
  const defaults = defaultsOf(setup);
  const read = (name) => (state[name] ? Number(state[name].replace(",", ".").replace(/%$/, "")) : defaults[name]);
  return Object.fromEntries(NUMBERS.map((name) => [name, read(name)]));
}

// The server would speak of shares, where the page has percent.
export function checkBattery(setup) {
  if (!isElectric(setup)) return;
  const { battery, charge, reserve } = batteryOf(setup);
  if (!(battery > 0 && Number.isFinite(battery))) throw new Error("Write the battery's size in kWh: for instance 60.");
  if (!(charge >= 0 && charge <= 100)) throw new Error("Write the charge in percent, from 0 to 100.");
  if (!(reserve >= 0 && reserve < 100)) throw new Error("Write the reserve in percent, from 0 to 99.");
  if (charge < reserve) throw new Error(`A charge of ${charge}% is below the reserve of ${reserve}%. Lower the reserve.`);
}

export function electricOptions(setup) {
  if (!isElectric(setup)) return {};
  const { battery, charge, reserve } = batteryOf(setup);
  const share = (percent) => Number((percent / 100).toFixed(6));
  const goal = seeksLeastEnergy(setup) ? ",minimize:energy" : "";
  return { ev: `${state.ev},battery_kwh:${battery},charge:${share(charge)},reserve:${share(reserve)}${goal}` };
}

export function bindElectric(setup, change) {
  const choices = Object.keys(setup.vehicles).map((value) => make("option", { value }, nameOf(value)));
  byId("ev").replaceChildren(make("option", { value: "" }, "Off"), ...choices);
  const apply = (changes) => change(changes, { fits: state.view === "isochrones" });
  byId("ev").onchange = (event) => apply({ ev: event.target.value, battery: "" });
  for (const name of ["minimize", ...NUMBERS]) byId(name).onchange = (event) => apply({ [name]: event.target.value.trim() });
  byId("electric").open = state.ev !== "";
}

export function showElectric(setup) {
  const isOn = isElectric(setup);
  byId("electric").hidden = !isOffered(setup);
  byId("ev-name").textContent = isOn ? `: ${nameOf(state.ev).toLowerCase()}` : "";
  for (const name of ["ev", "minimize"]) byId(name).value = state[name];
  byId("ev-battery").hidden = !isOn;
  byId("minimize").hidden = !isOn || state.view !== "route";
  for (const name of isOn ? NUMBERS : []) byId(name).value = state[name] || defaultsOf(setup)[name];
}
