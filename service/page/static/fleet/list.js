// The plan in the panel: its sums, the stops that are left out, and each van's stops.

import { button, byId, make } from "../dom.js";
import * as words from "../words.js";
import { Marks, badge, inColour } from "./badges.js";
import { clock, minutes } from "./plan.js";

const MOST_OPEN_STOPS = 60;

const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
const lateCount = ({ visits }) => visits.filter(({ isLate }) => isLate).length;
const flag = (text) => make("em", {}, text);

export class StopList {
  marks = new Marks();
  element = make("section", { id: "plan", ariaLabel: "Tours", hidden: true });

  constructor(links, timeline) {
    Object.assign(this, { links, timeline });
    byId("result").before(this.element);
  }

  show({ tours, left, vanCount }) {
    this.clear();
    const [served, late] = [sum(tours, (tour) => tour.stopCount), sum(tours, lateCount)];
    const figure = (value, label, isBad) => make("li", { className: isBad ? "bad" : "" }, make("strong", {}, value), " ", label);
    const figures = [
      figure(words.count(served), left.length ? `of ${words.plural(served + left.length, "stop")}` : served === 1 ? "stop" : "stops", left.length),
      figure(words.count(tours.length), `of ${words.plural(vanCount, "van")}`),
      figure(words.length(sum(tours, (tour) => tour.distance)), `${minutes(sum(tours, (tour) => tour.driving))} on the way`),
      ...(late ? [figure(words.count(late), "late", true)] : []),
    ];
    const groups = tours.map((tour) => {
      const facts = [`${clock(tour.from)}–${clock(tour.to)}`, words.plural(tour.stopCount, "stop"), words.length(tour.distance)].join(" · ");
      const flags = lateCount(tour) ? [" · ", flag(`${lateCount(tour)} late`)] : [];
      return inColour(tour, this.group(tour.name, [facts, ...flags], tour.visits, served <= MOST_OPEN_STOPS));
    });
    if (left.length) groups.unshift(Object.assign(this.group("Left out", [words.plural(left.length, "stop")], left, left.length <= MOST_OPEN_STOPS), { id: "left-out" }));
    this.element.replaceChildren(make("ul", { id: "figures", role: "status" }, ...figures), this.timeline, ...groups);
    this.element.hidden = false;
  }

  group(name, facts, visits, open) {
    const summary = make("summary", {}, make("strong", {}, name), " ", make("small", {}, ...facts));
    return make("details", { open }, summary, make("ol", {}, ...visits.map((visit) => this.item(visit))));
  }

  item(visit) {
    const { tour, title, arrival, faults = [], remarks } = visit;
    const [point, leave] = [() => this.links.point(visit), () => this.links.point(null)];
    const notes = [...faults.map(flag), ...remarks].flatMap((note) => [" · ", note]).slice(1);
    const text = make("span", { className: "what" }, title, " ", make("small", {}, ...notes));
    const events = { onpointerenter: point, onfocus: point, onpointerleave: leave, onblur: leave };
    this.marks.set(visit, button(() => this.links.choose(visit), events, badge(visit), text, ...(tour ? [make("time", {}, clock(arrival))] : [])));
    return make("li", {}, this.marks.get(visit));
  }

  clear() {
    this.marks.clear();
    this.element.hidden = true;
  }

  mark(visit) {
    this.marks.mark(visit);
  }

  reveal(visit) {
    const item = this.marks.get(visit);
    // A timeline in the panel would scroll away under the finger.
    if (this.timeline.contains(document.activeElement)) return;
    item.closest("details").open = true;
    item.scrollIntoView({ block: "nearest" });
  }
}
