// Ties the page together: every change to the state leads to one new request.

import { asCurl, ask, mainPath, previewPath, searchPath, setKey } from "./api.js";
import { bindConditions, conditionOptions, isTimed, showConditions } from "./conditions.js";
import { bindControls, showControls, shownPoints, usableTechniques } from "./controls.js";
import { stopDrive } from "./directions/drive.js";
import { showLanguage } from "./directions/language.js";
import { byId, pinFor, setStatus } from "./dom.js";
import { nameChargingSteps, ownWaypoints, readShortfall } from "./electric/charging.js";
import { bindElectric, checkBattery, isElectric, seeksLeastEnergy, showElectric } from "./electric/vehicle.js";
import { bindFinder } from "./finder.js";
import { MapView } from "./map.js";
import { bindModels, isAboutOwnModel, modelOptions, showMistake, showModels } from "./models.js";
import { compare, markChosenTechnique, showEffort, showRoutes, showWarnings } from "./results.js";
import { loadState, outside, saveState, state } from "./state.js";

const SAMPLE = 6000;
const SMALL_MAP_DEG = 0.05;
const PATIENCE_MS = 600;
const COMPILING = "The server is compiling its code for this kind of request. That takes some seconds, and happens only once.";
const HINTS = {
  route: "Click to add a point. Drag one to move it.",
  isochrones: "Click or drag to move the point.",
  fleet: "Click or drag to move the depot.",
};

let setup, view;
let fleet = null; // until that view is first chosen
let corners = null; // of the area that is being drawn
let dragged = null; // the points that wait for a preview
let isPreviewing = false;
let lastChanged = "";
let request = new AbortController();
let comparison = new AbortController();

function limits() {
  const isSmall = setup.bounds[3] - setup.bounds[1] < SMALL_MAP_DEG;
  if (state.unit === "meters") return state.meters.replaceAll(" ", "") || (isSmall ? "250,500,750" : "1000,2000,3000");
  return state.minutes.replaceAll(" ", "") || (isSmall ? (state.profile === "foot" ? "3,6,9" : "1,2,3") : "5,10,15");
}

function change(changes, { fits = false } = {}) {
  // A time changes with every digit that is typed, and those make one step.
  const changed = Object.keys(changes).join();
  const isStep = changed !== "" && !(changed === "time" && lastChanged === "time");
  lastChanged = changed;
  const wasFleet = !byId("fleet").hidden;
  if (changes.profile) state.pace = ""; // a rider's is no walker's
  Object.assign(state, changes);
  if (state.direction === "roundtrip" && !isElectric(setup)) state.direction = "from";
  state.conditions = { ...conditionOptions(setup), ...modelOptions() };
  if (!usableTechniques(setup).includes(state.technique)) state.technique = "auto";
  if (!Object.keys(changes).length || Object.keys(changes).some((name) => name !== "technique" && name !== "search")) {
    comparison.abort();
    byId("comparison").hidden = true;
  }
  saveState(isStep);
  showControls(setup, limits(), change);
  showConditions(setup);
  showElectric(setup);
  showModels(setup);
  showLanguage(setup, change);
  stopDrive();
  if (wasFleet !== (state.view === "fleet")) clearAnswer();
  markChosenTechnique();
  if (fits) view.fit(shownPoints().filter((point) => outside(point, setup.bounds) < 1));
  view.showRoads(state.profile);
  view.showPoints(shownPoints(), (index, point) => change({ points: state.points.with(index, point) }), follow);
  dragged = null;
  showDrawing();
  request.abort();
  request = new AbortController();
  attempt(request.signal, () => answer(request.signal, fits), clearAnswer);
}

function clearAnswer() {
  stopDrive();
  view.clearAnswer();
  fleet?.clear();
  showWarnings([]);
  byId("result").hidden = byId("gpx").disabled = true;
}

const wantedPath = () => mainPath(setup, limits(), isTimed(state.conditions) || (setup.traffic && state.traffic));

// One request at a time, and then one for wherever the pin has got to.
async function follow(index, point) {
  dragged = state.view === "route" && state.points.length > 1 ? state.points.with(index, point) : null;
  stopDrive();
  if (isPreviewing) return;
  isPreviewing = true;
  while (dragged) {
    const [points, { signal }] = [dragged, request];
    dragged = null;
    const found = await ask(previewPath(setup, points), signal).catch(() => null);
    if (!found || signal.aborted) continue;
    view.showRoutes(found.routes, 0, () => {});
    view.showLinks(points, ownWaypoints(found));
  }
  isPreviewing = false;
}

async function answer(signal, fits) {
  if (state.view === "fleet") {
    if (!fleet) setStatus("Loading…", "loading");
    const { FleetDay } = await import("./fleet/day.js");
    fleet ??= new FleetDay(setup, view, change, attempt);
    return fleet.answer(signal);
  }
  if (state.points.length < (state.view === "route" ? 2 : 1)) {
    clearAnswer();
    return setStatus(state.points.length ? "Click the map to set the end." : "Click the map to set the start.");
  }
  checkBattery(setup);
  setStatus("Searching…", "loading");
  const found = await ask(wantedPath(), signal);
  showWarnings(found.warnings ?? []);
  if (state.view === "isochrones") {
    stopDrive();
    byId("result").hidden = true;
    view.showIsochrones(found.features);
    view.showLinks(state.points, found.waypoints);
    if (fits) view.fit(found.features.flatMap((area) => area.geometry.coordinates[0]));
  } else {
    if (fits) view.fit(found.routes.flatMap((route) => route.geometry.coordinates));
    found.routes.forEach(nameChargingSteps);
    showRoutes(found.routes, view);
    view.showLinks(state.points, ownWaypoints(found));
    // /search shows one search on costs that stand still, and knows of no clock and no battery.
    const isPlain = !isTimed(state.conditions) && !seeksLeastEnergy(setup) && !found.routes[0].charging?.length;
    const sample = state.search ? SAMPLE : 0;
    const space = isPlain ? await ask(searchPath(state.technique, sample), signal) : null;
    byId("effort").hidden = !space;
    if (space) showEffort(space);
    view.showSearch(space);
  }
  setStatus("");
}

// While an answer is slow to come, ask the server whether compiling is the cause.
async function explainingWaits(work, signal) {
  let isWaiting = true;
  let timer = setTimeout(explain, PATIENCE_MS);
  async function explain() {
    const reply = await ask("page/compiling", signal).catch(() => null);
    if (!reply || !isWaiting) return;
    if (reply.is_compiling) setStatus(COMPILING, "waiting");
    else timer = setTimeout(explain, PATIENCE_MS);
  }
  try {
    await work();
  } finally {
    isWaiting = false;
    clearTimeout(timer);
    if (byId("status").textContent === COMPILING && !signal?.aborted) setStatus("");
  }
}

async function attempt(signal, work, onFailure) {
  try {
    await explainingWaits(work, signal);
  } catch (error) {
    if (signal?.aborted) return;
    onFailure?.();
    byId("key-form").hidden = error.code !== "Unauthorized";
    const shortfall = readShortfall(error);
    if (shortfall) {
      setStatus(shortfall.text, "error");
      view.showMarkers(shortfall.markers);
    } else if (isAboutOwnModel(error)) {
      setStatus("Your model has a mistake, which the editor shows.", "error");
      showMistake(error.message);
    } else if (error.code === "NoRoute") setStatus("No route joins these points. Move one, or close fewer roads.", "error");
    else if (error.code === "NoSegment") setStatus(inOwnWords(error.message), "error");
    else if (error.code === "Unauthorized") setStatus(byId("key").value ? "That key was refused." : "", "error");
    else setStatus(error.message, "error");
  }
}

function inOwnWords(message) {
  const name = (index) => pinFor(Number(index), Math.max(state.points.length, 2)).label;
  return message.replace(/^.*coordinate (\d+)/, (_, index) => `${name(index)}: no road is near`).replace(", or give a larger radius", "");
}

// A found place fills the first empty row, or else becomes the end.
function goTo(point) {
  const index = state.view === "route" ? Math.min(state.points.length, Math.max(state.points.length - 1, 1)) : 0;
  change({ points: state.points.toSpliced(index, 1, point) }, { fits: true });
}

// A third point goes where it lengthens the straight lines least.
function place(point) {
  const { points } = state;
  if (corners) {
    corners.push(point);
    return showDrawing();
  }
  if (state.view === "fleet" && points.length && !fleet?.takesClicks) return;
  if (state.view !== "route") return change({ points: points.toSpliced(0, 1, point) });
  const gap = (a, b) => L.latLng(a[1], a[0]).distanceTo([b[1], b[0]]);
  const detours = points.slice(1).map((next, at) => gap(points[at], point) + gap(point, next) - gap(points[at], next));
  const index = detours.length ? detours.indexOf(Math.min(...detours)) + 1 : points.length;
  change({ points: points.toSpliced(index, 0, point) });
}

function showDrawing() {
  view.showAreas(state.areas, corners);
  const label = !corners ? "Avoid an area" : corners.length > 2 ? "Finish the area" : "Cancel";
  Object.assign(byId("avoid"), { textContent: label, ariaPressed: String(Boolean(corners)) });
  byId("hint").textContent = corners ? "Click the corners of the area, and then finish it." : HINTS[state.view];
}

function toggleDrawing() {
  const drawn = corners;
  corners = drawn ? null : [];
  if (drawn?.length > 2) change({ areas: [...state.areas, drawn] });
  else showDrawing();
}

async function copyCurl() {
  const command = asCurl(wantedPath());
  try {
    await navigator.clipboard.writeText(command);
    setStatus("Copied.");
  } catch {
    setStatus(command); // browsers open the clipboard only to secure pages
  }
}

async function start() {
  setStatus("Loading the map…");
  setup = await ask("page/setup");
  byId("key-form").hidden = true;
  view ??= new MapView(setup, place);
  bindControls(setup, change);
  bindFinder(view, goTo);
  showAddress();
}

function showAddress() {
  corners = null;
  loadState(setup);
  bindConditions(setup, change);
  bindElectric(setup, change);
  bindModels(setup, change);
  change({}, { fits: true });
}

byId("key-form").onsubmit = (event) => {
  event.preventDefault();
  setKey(byId("key").value.trim());
  attempt(null, start);
};
byId("avoid").onclick = toggleDrawing;
byId("clear-areas").onclick = () => change({ areas: [] });
byId("reverse").onclick = () => change({ points: state.points.toReversed() });
byId("reset").onclick = () => {
  if (state.view === "fleet") {
    fleet?.reset();
    clearAnswer();
  }
  change({ points: [], areas: [] });
};
byId("curl").onclick = copyCurl;
byId("compare").onclick = () => {
  comparison.abort();
  comparison = new AbortController();
  const choose = (technique) => change({ technique, search: true });
  const hide = () => (byId("comparison").hidden = true);
  attempt(comparison.signal, () => compare(usableTechniques(setup), choose, comparison.signal), hide);
};
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && corners) {
    corners = null;
    showDrawing();
  }
});
addEventListener("hashchange", () => attempt(null, setup ? showAddress : start));
attempt(null, start);
