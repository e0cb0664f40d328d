// The panel's lower half: the routes, their instructions, and the comparison of techniques.

import { ask, searchPath } from "./api.js";
import { offerDrive } from "./directions/drive.js";
import { lanePanel } from "./directions/lanes.js";
import { button, byId, make } from "./dom.js";
import { chargerPin, energyFacts } from "./electric/charging.js";
import { downloadGpx } from "./gpx.js";
import { state } from "./state.js";
import * as words from "./words.js";

export function showRoutes(routes, view, chosen = 0) {
  const choose = (index) => {
    showRoutes(routes, view, index);
    byId("routes").children[index].focus();
  };
  words.useUnits(routes[chosen].voiceUnits);
  view.showRoutes(routes, chosen, choose);
  offerDrive(routes[chosen], view.map);
  const cards = routes.map((route, index) =>
    button(
      () => choose(index),
      { ariaPressed: String(index === chosen) },
      make("strong", {}, words.duration(route.duration)),
      words.length(route.distance),
      ...(route.ascent !== undefined ? [make("small", {}, `${words.height(route.ascent)} up`)] : []),
      ...(route.battery && routes.length > 1 ? [make("small", {}, `${words.percent(route.arrival_charge)} left`)] : []),
    ),
  );
  byId("routes").replaceChildren(...cards);
  byId("gpx").onclick = () => downloadGpx(routes[chosen]);
  byId("gpx").disabled = false;
  byId("energy").replaceChildren(...energyFacts(routes[chosen]));
  byId("times").textContent = words.times(routes[chosen]);
  const steps = routes[chosen].legs.flatMap((leg) => leg.steps);
  byId("steps").replaceChildren(...steps.map((step) => stepItem(step, view)));
  byId("result").hidden = false;
}

export function showWarnings(warnings) {
  byId("warnings").replaceChildren(...warnings.map((text) => make("li", {}, text)));
}

function stepItem(step, view) {
  const parts = [
    step.charging ? chargerPin() : make("span", { className: "arrow", ariaHidden: "true" }, words.arrow(step)),
    make("span", {}, step.maneuver.instruction, ...(step.charging ? [make("small", {}, step.charging)] : lanePanel(step.intersections[0].lanes))),
    make("small", {}, step.distance ? words.length(step.distance) : ""),
  ];
  const look = ({ currentTarget }) => {
    for (const own of byId("steps").querySelectorAll("button")) own.ariaCurrent = String(own === currentTarget);
    view.look(step.maneuver.location);
  };
  return make("li", {}, button(look, {}, ...parts));
}

export function showEffort({ search, time_us: time }) {
  const lookups = search.lookups ? ` and read ${words.count(search.lookups)} distances` : "";
  const settled = words.count(search.settled);
  byId("effort-text").textContent = `${search.technique} settled ${settled} nodes${lookups} in ${words.time(time)}.`;
}

export async function compare(techniques, onChoose, signal) {
  const body = byId("comparison").querySelector("tbody");
  const answers = [];
  body.replaceChildren();
  byId("verdict").textContent = "Comparing…";
  byId("comparison").hidden = false;
  // One after the other, so that they do not slow each other down.
  for (const technique of techniques) {
    answers.push(await ask(searchPath(technique, 0), signal));
    const most = Math.max(1, ...answers.map(({ search }) => search.settled));
    body.replaceChildren(...answers.map((answer) => comparisonRow(answer, most, onChoose)));
  }
  markChosenTechnique();
  const agree = answers.every(({ weight }) => weight === answers[0].weight);
  byId("verdict").textContent = agree ? `All ${answers.length} found the same cost.` : "Their costs differ.";
}

function comparisonRow({ search, time_us: time, weight }, most, onChoose) {
  const bar = make("td", { className: "bar" }, words.count(search.settled));
  bar.style.setProperty("--share", `${(100 * search.settled) / most}%`);
  const name = make("th", { scope: "row" }, button(() => onChoose(search.technique), {}, search.technique));
  return make("tr", {}, name, bar, make("td", {}, words.time(time)), make("td", {}, weight.toFixed(2)));
}

export function markChosenTechnique() {
  for (const cell of byId("comparison").querySelectorAll("tbody th")) {
    cell.classList.toggle("chosen", cell.textContent === state.technique);
  }
}
