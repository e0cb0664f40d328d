// A row of arrows, with those of the lanes to take marked.

import { make } from "../dom.js";
import * as words from "../words.js";

export function lanePanel(lanes) {
  if (!lanes?.length) return [];
  const valid = lanes.flatMap((lane, index) => (lane.valid ? [index + 1] : []));
  const ariaLabel = `Use lane ${valid.join(" or ")} of ${lanes.length}, from the left`;
  const arrows = lanes.map((lane) => make("span", { className: lane.valid ? "valid" : "" }, words.laneArrows(lane)));
  return [make("span", { className: "lanes", role: "img", ariaLabel }, ...arrows)];
}
