// A bar for each van, on one axis of time. It lies under the map where there is room for that.

import { button, byId, make } from "../dom.js";
import { Marks, inColour } from "./badges.js";
import { clock, describe } from "./plan.js";

const HAS_ROOM = matchMedia("(min-width: 1000px) and (min-height: 621px)");
const TICKS_S = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => 60 * minutes);
const KINDS = { drive: "Driving", wait: "Waiting", stay: "At a stop", pause: "Break", late: "Late" };
const STEPS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

export class Timeline {
  marks = new Marks();
  rows = new Map();
  element = make("div", {}); // its place in the panel
  chart = make("section", { id: "timeline", ariaLabel: "Timelines", hidden: true });

  constructor(map, links) {
    Object.assign(this, { map, links });
    HAS_ROOM.onchange = () => this.plan && this.show(this.plan);
  }

  show(plan) {
    this.clear();
    const { tours } = (this.plan = plan);
    if (!tours.length) return;
    const [first, last] = [Math.min(...tours.map(({ from }) => from)), Math.max(...tours.map(({ to }) => to))];
    const wanted = (last - first) / (HAS_ROOM.matches ? 10 : 4);
    const tick = TICKS_S.find((s) => s >= wanted) ?? Math.ceil(wanted / TICKS_S.at(-1)) * TICKS_S.at(-1);
    this.from = Math.floor(first / tick) * tick;
    const ticks = Math.max(Math.ceil((last - this.from) / tick), 1);
    this.span = ticks * tick;
    const times = Array.from({ length: ticks + 1 }, (_, index) => this.from + index * tick);
    const axis = make("div", { className: "axis", ariaHidden: "true" }, ...times.map((time) => this.piece("", time, time, clock(time))));
    for (const tour of tours) this.rows.set(tour, this.row(tour));
    const shown = Object.entries(KINDS).filter(([kind]) => [...this.rows.values()].some((row) => row.querySelector(`.${kind}`)));
    const key = make("ul", { className: "key", ariaHidden: "true" }, ...shown.map(([kind, label]) => make("li", {}, make("i", { className: kind }), label)));
    this.chart.style.setProperty("--ticks", ticks);
    this.chart.replaceChildren(axis, ...this.rows.values(), key);
    this.chart.hidden = false;
    (HAS_ROOM.matches ? byId("stage") : this.element).append(this.chart);
    this.map.invalidateSize({ pan: false });
  }

  piece(className, from, to, text = "") {
    const piece = make("span", { className }, make("b", {}, text));
    Object.assign(piece.style, { left: `${(100 * (from - this.from)) / this.span}%`, width: `${(100 * (to - from)) / this.span}%` });
    return piece;
  }

  row(tour) {
    const { visits, name } = tour;
    const track = make("div", { className: "track", role: "slider", tabIndex: 0, ariaLabel: `Timeline of ${name}`, ariaValueMin: 0, ariaValueMax: visits.length - 1 });
    visits.forEach((visit, index) => {
      const { arrival, begin, departure, number, type, isLate } = visit;
      const left = visits[index - 1]?.departure ?? arrival;
      if (arrival > left) track.append(this.piece("drive", left, arrival));
      if (begin > arrival) track.append(this.piece("wait", arrival, begin));
      const kind = number ? "stay" : type === "break" ? "pause" : "depot";
      this.marks.set(visit, track.appendChild(this.piece(`${kind}${isLate ? " late" : ""}`, begin, departure, String(number ?? ""))));
    });
    this.bind(track, visits);
    const label = button(() => this.links.single(tour), { ariaPressed: "false", title: name }, make("bdi", {}, name));
    return inColour(tour, make("div", { className: "lane" }, label, track));
  }

  // A short stay is too narrow to hit, so the nearest visit is taken.
  bind(track, visits) {
    const select = (visit) => Object.assign(track, { ariaValueNow: visits.indexOf(visit), ariaValueText: describe(visit) }) && visit;
    const current = () => visits[Number(track.ariaValueNow)];
    const nearest = ({ clientX }) => {
      const { left, width } = track.getBoundingClientRect();
      const time = this.from + (this.span * (clientX - left)) / width;
      const gap = ({ arrival, departure }) => Math.max(arrival - time, time - departure, 0);
      return visits.reduce((best, visit) => (gap(visit) < gap(best) ? visit : best));
    };
    select(visits[0]);
    track.onpointermove = (event) => this.links.point(nearest(event));
    track.onpointerleave = track.onblur = () => this.links.point(null);
    track.onclick = (event) => this.links.choose(select(nearest(event)));
    track.onkeydown = (event) => {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      const index = Math.min(Math.max(visits.indexOf(current()) + STEPS[event.key], 0), visits.length - 1);
      this.links.choose(select(visits[index]));
    };
  }

  clear() {
    this.plan = null;
    this.marks.clear();
    this.rows.clear();
    this.chart.hidden = true;
    this.map.invalidateSize({ pan: false });
  }

  mark(visit) {
    this.marks.mark(visit);
  }

  single(chosen) {
    for (const [tour, row] of this.rows) {
      row.firstChild.ariaPressed = String(tour === chosen);
      row.classList.toggle("faded", Boolean(chosen) && tour !== chosen);
    }
  }
}
