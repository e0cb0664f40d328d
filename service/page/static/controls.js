// The panel's upper half, kept in step with the state.

import { isTimed } from "./conditions.js";
import { button, byId, make, pinFor, setStatus } from "./dom.js";
import { isElectric, seeksLeastEnergy } from "./electric/vehicle.js";
import { readPasted, state } from "./state.js";

export const shownPoints = () => (state.view === "route" ? state.points : state.points.slice(0, 1));

export function usableTechniques(setup) {
  const [built, { traffic = setup.traffic, exclude, ...vehicle }] = [setup.profiles[state.profile], state.conditions];
  if (seeksLeastEnergy(setup)) return [];
  if (isTimed(state.conditions)) return ["dijkstra"];
  const takes = (names) => built.filter((name) => names.includes(name));
  if (traffic || Object.keys(vehicle).length) return takes(setup.take_any_weights);
  return state.areas.length || exclude ? takes(setup.take_closures) : built;
}

export function bindControls(setup, change) {
  const names = Object.keys(setup.profiles);
  const radio = (value) => make("input", { type: "radio", name: "profile", value });
  byId("profile").replaceChildren(...names.map((name) => make("label", {}, radio(name), make("span", {}, name))));
  byId("profile").hidden = names.length < 2;
  for (const name of ["view", "profile", "technique", "unit", "minutes", "meters", "direction"]) {
    const fits = ["view", "unit", "minutes", "meters"].includes(name);
    byId(name).onchange = (event) => change({ [name]: event.target.value }, { fits: fits && event.target.value !== "fleet" });
  }
  byId("search").onchange = (event) => change({ search: event.target.checked });
  byId("source").textContent = setup.source;
  byId("controls").hidden = false;
}

export function showControls(setup, limits, change) {
  for (const input of document.querySelectorAll("[type=radio]")) input.checked = state[input.name] === input.value;
  for (const part of document.querySelectorAll("[data-view]")) part.hidden = !part.dataset.view.split(" ").includes(state.view);
  const options = ["auto", ...usableTechniques(setup)].map((name) => make("option", {}, name));
  byId("technique").replaceChildren(...options);
  byId("technique").value = state.technique;
  byId("direction").value = state.direction;
  byId("unit").value = state.unit;
  byId(state.unit).value = limits;
  const isRange = isElectric(setup);
  for (const unit of ["minutes", "meters"]) byId(unit).hidden = isRange || unit !== state.unit;
  byId("unit").hidden = isRange;
  byId("range").hidden = byId("roundtrip").hidden = byId("roundtrip").disabled = !isRange;
  byId("technique").disabled = byId("search").disabled = seeksLeastEnergy(setup);
  byId("search").checked = state.search;
  byId("clear-areas").hidden = !state.areas.length;
  showStops(setup, change);
}

// The rows are kept where they can be, so that the keyboard's focus stays.
function showStops(setup, change) {
  const [list, points] = [byId("stops"), shownPoints()];
  const total = Math.max(points.length, state.view === "route" ? 2 : 1);
  while (list.children.length > total) list.lastChild.remove();
  while (list.children.length < total) list.append(newStop(list.children.length, setup, change));
  [...list.children].forEach(({ children: [pin, input, remove] }, index) => {
    const { className, letter, label } = pinFor(index, total);
    Object.assign(pin, { className, textContent: letter });
    Object.assign(input, { value: points[index]?.join(", ") ?? "", ariaLabel: label });
    remove.ariaLabel = `Remove: ${label}`;
  });
}

function newStop(index, setup, change) {
  const onchange = (event) => {
    const point = readPasted(event.target.value, setup.bounds);
    if (point) change({ points: state.points.toSpliced(index, 1, point) }, { fits: true });
    else setStatus("Write a point as longitude, latitude: for instance 24.94, 60.17.", "error");
  };
  return make(
    "li",
    {},
    make("span", { ariaHidden: "true" }),
    make("input", { onchange, placeholder: "longitude, latitude", spellcheck: false }),
    button(() => change({ points: state.points.toSpliced(index, 1) }), {}, "×"),
  );
}
