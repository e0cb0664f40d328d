// Plays a route as a navigation app shows it: a moving marker, the banners and the voice's text.

import { byId, make } from "../dom.js";
import { Course } from "../hills/trails.js";
import { lanePanel } from "./lanes.js";
import * as words from "../words.js";

const SPEED_UP = 12;
const [SHORTEST_S, LONGEST_S] = [1.6, 5]; // for which a banner or a prompt stays, whatever it covers
const LONGEST_FRAME_S = 0.25; // so that nothing is missed while the tab is hidden
const ZOOM = 16;
const MARKER = { color: "#fff", className: "driver", radius: 9, weight: 3, fillColor: "#17233b", fillOpacity: 1, interactive: false };

let playing = null;

export function offerDrive(route, map) {
  stopDrive();
  byId("play").onclick = () => (playing ? stopDrive() : play(route, map));
}

export function stopDrive() {
  cancelAnimationFrame(playing?.frame);
  playing?.marker.remove();
  playing = null;
  showPlaying(false);
}

function showPlaying(isPlaying) {
  byId("play").textContent = isPlaying ? "Stop the drive" : "Play the drive";
  byId("drive").hidden = !isPlaying;
  byId("stage").classList.toggle("driving", isPlaying);
}

// In a scene the banner and the prompt stay the same. Its places are metres along the route.
function scenesOf({ legs }) {
  const scenes = [];
  let [stepEnd, banner, prompt] = [0, null, null];
  for (const step of legs.flatMap((leg) => leg.steps)) {
    const { bannerInstructions: banners = [], voiceInstructions: prompts = [], distance, duration } = step;
    const before = (cue) => Math.min(cue.distanceAlongGeometry, distance);
    const starts = [...new Set([distance, ...[...banners, ...prompts].map(before)])].sort((a, b) => b - a);
    stepEnd += distance;
    if (!distance && !prompts.length) continue;
    starts.forEach((left, index) => {
      const next = starts[index + 1] ?? 0;
      const seconds = Math.min(Math.max((duration * (left - next)) / (distance || 1) / SPEED_UP, SHORTEST_S), LONGEST_S);
      banner = banners.findLast((cue) => before(cue) >= left) ?? banners[0] ?? banner;
      prompt = prompts.findLast((cue) => before(cue) >= left) ?? prompt;
      scenes.push({ from: stepEnd - left, to: stepEnd - next, stepEnd, seconds, banner, prompt });
    });
  }
  const last = scenes.at(-1);
  return last ? [...scenes, { ...last, from: last.to, seconds: SHORTEST_S }] : [];
}

function play(route, map) {
  const [course, scenes] = [new Course(route), scenesOf(route)];
  if (!scenes.length) return;
  let [index, share, then] = [0, 0, null];
  function draw(now) {
    share += Math.min((now - (then ?? now)) / 1000, LONGEST_FRAME_S) / scenes[index].seconds;
    then = now;
    if (share >= 1) {
      [index, share] = [index + 1, 0];
      if (index === scenes.length) return stopDrive();
      showScene(scenes[index]);
    }
    const { from, to, stepEnd } = scenes[index];
    const along = from + share * (to - from);
    const place = course.placeAt(Math.min(along, route.distance));
    playing.marker.setLatLng(place);
    keepInSight(map, place);
    byId("drive-distance").textContent = words.length(Math.max(stepEnd - along, 0));
    playing.frame = requestAnimationFrame(draw);
  }
  map.setView(course.line[0], Math.max(map.getZoom(), ZOOM), { animate: false });
  playing = { marker: L.circleMarker(course.line[0], MARKER).addTo(map), frame: requestAnimationFrame(draw) };
  showScene(scenes[0]);
  showPlaying(true);
}

// Between the banner above and the voice's text below
function keepInSight(map, place) {
  const { x, y } = map.getSize();
  const top = Math.min(Math.max(byId("banner").offsetHeight + 40, y / 3), y / 2 + 40);
  map.panInside(place, { paddingTopLeft: [x / 3, top], paddingBottomRight: [x / 3, y / 3], animate: false });
}

function showScene({ banner: { primary, secondary, sub }, prompt }) {
  const lanes = sub?.components.filter(({ type }) => type === "lane") ?? [];
  const arrow = (line) => words.arrow({ maneuver: line, driving_side: line.driving_side });
  const panel = lanePanel(lanes.map(({ directions, active }) => ({ indications: directions, valid: active })));
  const next = sub && !lanes.length ? [make("span", { className: "next" }, arrow(sub)), ...signParts(sub)] : [];
  byId("drive-arrow").textContent = arrow(primary);
  byId("drive-primary").replaceChildren(...signParts(primary));
  byId("drive-secondary").replaceChildren(...signParts(secondary));
  byId("drive-sub").replaceChildren(...panel, ...next);
  const said = prompt?.announcement ?? "";
  if (byId("drive-voice").textContent !== said) byId("drive-voice").textContent = said;
}

function signParts(line) {
  const part = ({ type, text }) => make("span", { className: ["icon", "exit-number"].includes(type) ? type : "" }, text);
  return line?.components.flatMap((component) => [part(component), " "]) ?? [];
}
