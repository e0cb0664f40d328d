// The demanding stretches of a walk or a ride, for the map and for the height profile.

import * as words from "../words.js";
import { locate, valueAt } from "./chart.js";

const ALPINE = { label: "Alpine route (T4 to T6)", colour: "#7b3fd1", holds: (road) => road.hike_rating >= 4 };
const DEMANDING = { label: "Demanding trail (T3)", colour: "#e0452b", holds: (road) => road.hike_rating === 3 };
const MOUNTAIN = { label: "Mountain trail (T2)", colour: "#f0a020", holds: (road) => road.hike_rating === 2 };
// A segment is of the first kind that holds.
const KINDS = {
  foot: [ALPINE, DEMANDING, MOUNTAIN],
  bike: [
    ALPINE,
    DEMANDING,
    { label: "Pushing the bike", colour: "#0aa58a", holds: (road) => road.get_off_bike },
    { label: "Technical trail (S2 and up)", colour: "#d6409f", holds: (road) => road.mtb_rating >= 3 },
    { label: "Rough trail (S1 or T2)", colour: MOUNTAIN.colour, holds: (road) => road.mtb_rating === 2 || MOUNTAIN.holds(road) },
  ],
};
const STEEP_PERCENT = { foot: 25, bike: 10 };
const STEEP_COLOUR = "#17233b";
const GRADE_REACH_M = 40; // to each side, as the ground is sampled about every 30 m

// A route's line, with the metres from the start to each vertex
export class Course {
  constructor({ geometry, distance, elevation }) {
    this.line = geometry.coordinates.map(([lon, lat]) => L.latLng(lat, lon));
    let sum = 0;
    const along = this.line.map((point, at) => (sum += at && point.distanceTo(this.line[at - 1])));
    this.along = along.map((metres) => (metres * distance) / (sum || 1));
    const hasHeights = distance > 0 && elevation?.height.some((height) => height !== null);
    this.heights = hasHeights ? { distances: elevation.distance, values: elevation.height } : null;
  }

  placeAt(distance) {
    const [at, share] = locate(this.along, distance);
    return L.latLng(["lat", "lng"].map((axis) => this.line[at][axis] * (1 - share) + this.line[at + 1][axis] * share));
  }

  piece([from, to]) {
    const [first, last] = [from, to].map((distance) => locate(this.along, distance)[0] + 1);
    return [this.placeAt(from), ...this.line.slice(first, last), this.placeAt(to)];
  }

  // In percent, or null
  gradeAt(distance) {
    const ends = [Math.max(distance - GRADE_REACH_M, 0), Math.min(distance + GRADE_REACH_M, this.along.at(-1))];
    const [before, after] = ends.map((end) => valueAt(this.heights, end));
    return before === null || after === null ? null : (100 * (after - before)) / (ends[1] - ends[0]);
  }
}

// Each mark has a `name`, a `label` with its length, a `colour`, and `stretches` of [from, to].
export function trailMarks({ legs }, course, mode) {
  if (!KINDS[mode]) return [];
  const kinds = legs.flatMap(roadsOf).map((road) => KINDS[mode].find(({ holds }) => holds(road)));
  const marks = KINDS[mode].map((kind) => ({ ...kind, isFilled: true, stretches: stretchesWhere(course.along, (at) => kinds[at] === kind) }));
  if (course.heights) {
    const { distances } = course.heights;
    const isSteep = (at) => Math.abs(course.gradeAt((distances[at] + distances[at + 1]) / 2)) >= STEEP_PERCENT[mode];
    marks.push({ label: `Steep (${STEEP_PERCENT[mode]}% and more)`, colour: STEEP_COLOUR, stretches: stretchesWhere(distances, isSteep) });
  }
  return marks.flatMap((mark) => {
    const length = mark.stretches.reduce((sum, [from, to]) => sum + to - from, 0);
    return length >= 1 ? [{ ...mark, name: mark.label, label: `${mark.label}: ${words.length(length)}` }] : [];
  });
}

// The details of each segment
function roadsOf({ details = {} }) {
  const roads = [];
  for (const [name, runs] of Object.entries(details)) {
    for (const [first, end, value] of runs) {
      for (let at = first; at < end; at++) (roads[at] ??= {})[name] = value;
    }
  }
  return roads;
}

function stretchesWhere(along, holds) {
  const stretches = [];
  for (let at = 0; at < along.length - 1; at++) {
    if (!holds(at)) continue;
    if (stretches.at(-1)?.[1] === along[at]) stretches.at(-1)[1] = along[at + 1];
    else stretches.push([along[at], along[at + 1]]);
  }
  return stretches;
}
