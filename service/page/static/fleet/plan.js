// The answer of /optimize as tours and visits, which the map, the timeline and the list all show.

import * as words from "../words.js";

// White numbers are legible on each, and none is the red of a late stop.
const COLOURS = ["#2553d9", "#c4620a", "#08806b", "#8b3fc6", "#c2307f", "#0b7ca8", "#66790f", "#7a5230", "#4a4f9e", "#4d6272"];
const GOLDEN_ANGLE = 137.5;
const TITLES = { start: "Start", end: "End", break: "Break", job: "Stop", pickup: "Pickup", delivery: "Delivery" };
const DAY_S = 86400;

export const minutes = (s) => words.minutes(s && Math.max(s, 60)); // as a delay is never "0 min"

export function clock(s) {
  const [days, minute] = [Math.floor(s / DAY_S), Math.floor((s % DAY_S) / 60)];
  const time = [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, "0")).join(":");
  return days ? `${time}\u00a0+${days}` : time;
}

export const tasksOf = ({ jobs = [], shipments = [] }) => [...jobs, ...shipments.flatMap(({ pickup, delivery }) => [pickup, delivery])];

export function readPlan({ problem, loads, bad_rows: badRows }, { routes, unassigned }) {
  const windows = new Map(tasksOf(problem).map((task) => [task.id, task.time_windows]));
  const tours = routes.map((route, index) => readTour(route, index, windows, loads));
  const left = [...unassigned, ...badRows].map((task) => ({
    title: titleOf(task),
    location: task.location,
    remarks: [task.detail ?? "It fits into none of the tours. Add a van, or lengthen the shifts."],
  }));
  const visits = [...tours.flatMap((tour) => tour.visits), ...left];
  return {
    tours,
    left,
    vanCount: problem.vehicles.length,
    points: [...tours.flatMap((tour) => tour.line), ...visits.map((visit) => visit.location).filter(Boolean)],
    extent: String(tasksOf(problem).map((task) => task.location)), // which tells whether the map must move
  };
}

const amount = (value, header) => (header.toLowerCase() === "load" ? value : `${value} (${header})`);
const titleOf = ({ description, type, id }) => description || `${TITLES[type ?? "job"]} ${["start", "end", "break"].includes(type) ? "" : id}`.trim();

// Each of `loads` is a header, and what made its amounts whole.
function readTour(route, index, windows, loads) {
  const tour = {
    name: route.description || `Van ${route.vehicle}`,
    colour: COLOURS[index] ?? `hsl(${index * GOLDEN_ANGLE} 60% 36%)`,
    line: decodePolyline(route.geometry ?? ""),
    distance: route.distance ?? 0,
    driving: route.duration,
    stopCount: 0,
  };
  tour.visits = route.steps.map((step) => {
    const { type, arrival, location, waiting_time: waiting = 0, setup = 0, service = 0, violations = [] } = step;
    const isStop = ["job", "pickup", "delivery"].includes(type);
    const delay = violations.find(({ cause }) => cause === "delay");
    const own = isStop ? windows.get(step.id) : null;
    const remarks = [
      own?.length && `window ${own.map((window) => window.map(clock).join("–")).join(", ")}`,
      waiting >= 30 && `waits ${minutes(waiting)}`,
      setup + service > 0 && `stays ${minutes(setup + service)}`,
      type !== "break" && step.load?.some(Boolean) && `carries ${loads.map(([header, scale], at) => amount(step.load[at] / scale, header)).join(", ")}`,
    ];
    const faults = violations.map((fault) => (fault === delay ? `${minutes(fault.duration)} late` : `breaks a limit: ${fault.cause.replaceAll("_", " ")}`));
    const [begin, number] = [arrival + waiting, isStop ? ++tour.stopCount : null];
    return { tour, type, number, title: titleOf(step), location, arrival, begin, departure: begin + setup + service, isLate: Boolean(delay), faults, remarks: remarks.filter(Boolean) };
  });
  return Object.assign(tour, { from: tour.visits[0].arrival, to: tour.visits.at(-1).departure });
}

export function describe({ tour, number, title, arrival, faults, remarks }) {
  if (!tour) return `${title} is left out. ${remarks[0]}`;
  return [`${clock(arrival)} ${title}`, number ? `${tour.name}, stop ${number}` : tour.name, ...faults, ...remarks].join(" · ");
}

// Return [lon, lat] points of a polyline of precision 5.
function decodePolyline(text) {
  const steps = [];
  let [value, shift, lat, lon] = [0, 0, 0, 0];
  for (const letter of text) {
    const bits = letter.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits & 32) continue;
    steps.push(value & 1 ? ~(value >> 1) : value >> 1);
    value = shift = 0;
  }
  return Array.from({ length: steps.length / 2 }, (_, at) => [(lon += steps[2 * at + 1]) / 1e5, (lat += steps[2 * at]) / 1e5]);
}
