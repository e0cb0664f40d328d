// A fleet's day on the page. This folder is loaded when that view is first chosen.

import { ask } from "../api.js";
import { byId, make, setStatus } from "../dom.js";
import { showWarnings } from "../results.js";
import { outside, state } from "../state.js";
import { exampleSheet } from "./example.js";
import { DayForm } from "./form.js";
import { StopList } from "./list.js";
import { readPlan, tasksOf } from "./plan.js";
import { Timeline } from "./timeline.js";
import { TourLayer } from "./tour-layer.js";

await new Promise((resolve) => {
  document.head.append(make("link", { rel: "stylesheet", href: "page/fleet/style.css", onload: resolve, onerror: resolve }));
});

export class FleetDay {
  isWanted = false; // from "Plan" until an edit of the form, or "Cancel"
  isShown = false;
  sheets = null; // the last uploads, and what the server read in them
  solved = null; // the last request, and its answer

  // `change` and `attempt` are those of the page, so a plan is asked for and dropped as a route is.
  constructor(setup, view, change, attempt) {
    Object.assign(this, { setup, view, change });
    this.form = new DayForm(setup.max_body_bytes, {
      onPlan: () => this.start({}),
      onCancel: () => this.stop(),
      onEdit: () => this.isWanted && this.stop(),
      onExample: () => attempt(null, () => this.startExample()),
    });
    const links = { point: (visit) => this.point(visit), choose: (visit) => this.choose(visit), single: (tour) => this.single(tour) };
    this.timeline = new Timeline(view.map, links);
    this.list = new StopList(links, this.timeline.element);
    this.layer = new TourLayer(view.map, links);
    this.parts = [this.timeline, this.list, this.layer];
  }

  // A stray click should not throw a plan away.
  get takesClicks() {
    return !this.isShown && !this.isWanted && !this.form.hasVehiclesFile;
  }

  start(changes) {
    Object.assign(this, { isWanted: true, solved: null });
    this.change(changes);
  }

  stop() {
    this.isWanted = false;
    this.change({});
  }

  async startExample() {
    const [depot, ...stops] = await ask(`page/example/${encodeURIComponent(state.profile)}`);
    if (state.view !== "fleet") return;
    this.clear();
    this.form.fill(exampleSheet(stops.length ? stops : [depot]));
    this.start({ points: state.points.toSpliced(0, 1, depot.location) });
  }

  reset() {
    Object.assign(this, { isWanted: false, sheets: null, solved: null });
    this.form.reset();
  }

  async answer(signal) {
    if (signal.aborted) return;
    this.form.showRunning(this.isWanted);
    document.body.classList.toggle("stale-plan", this.isShown && !this.isWanted);
    if (!this.isWanted) return setStatus(this.isShown ? "These are the earlier tours. Plan again to renew them." : "");
    try {
      await this.plan(signal);
      setStatus("");
    } catch (error) {
      if (!signal.aborted) this.form.open();
      throw error;
    } finally {
      if (!signal.aborted) this.form.showRunning(false);
    }
  }

  async plan(signal) {
    setStatus("Planning the tours…", "waiting");
    const uploads = await this.form.uploads(state.points[0]);
    if (this.sheets?.uploads !== uploads) {
      const read = await ask({ url: "page/sheets", body: uploads }, signal);
      this.sheets = { ...read, uploads, notes: [...read.notes, ...mendAxes(read, this.setup.bounds)] };
    }
    const { problem, notes } = this.sheets;
    const options = { ...state.conditions, ...(state.areas.length && { avoid: state.areas }), ...(this.form.date && { date: this.form.date }) };
    const request = { url: `optimize/v1/${encodeURIComponent(state.profile)}`, body: JSON.stringify({ ...problem, ...options, geometry: true }) };
    const key = JSON.stringify(request);
    if (this.solved?.key !== key) this.solved = { key, answer: await ask(request, signal) };
    signal.throwIfAborted();
    showWarnings([...notes, ...(this.solved.answer.warnings ?? [])]);
    this.show(readPlan(this.sheets, this.solved.answer));
  }

  show(plan) {
    const isOtherStops = !this.isShown || plan.extent !== this.shownPlan.extent;
    if (!this.isShown) this.form.fold();
    Object.assign(this, { isShown: true, shownPlan: plan, chosen: null, singled: null });
    document.body.classList.add("has-plan");
    for (const part of this.parts) part.show(plan);
    if (isOtherStops) {
      this.fit(plan.points);
      byId("panel").scrollTop = 0;
    }
  }

  // A stop that is far off the map would shrink the tours to a dot.
  fit(points) {
    this.view.fit(points.filter((point) => outside(point, this.setup.bounds) < 1));
  }

  clear() {
    this.isShown = false;
    document.body.classList.remove("has-plan", "stale-plan");
    for (const part of this.parts) part.clear();
  }

  // When the pointer leaves, the mark goes back to the stop that was chosen.
  point(visit) {
    for (const part of this.parts) part.mark(visit ?? this.chosen);
  }

  choose(visit) {
    this.chosen = visit;
    this.point(visit);
    this.list.reveal(visit);
    this.layer.reveal(visit);
  }

  single(tour) {
    this.singled = tour === this.singled ? null : tour;
    for (const part of [this.timeline, this.layer]) part.single(this.singled);
    this.fit(this.singled?.line ?? this.shownPlan.points);
  }
}

// Most maps give the latitude first, and that is what people paste.
function mendAxes({ problem, bad_rows: badRows }, bounds) {
  const isOnMap = (point) => outside(point, bounds) < 1;
  const places = [...tasksOf(problem), ...badRows].map(({ location }) => location).filter(Boolean);
  if (places.some(isOnMap) || !places.some((point) => isOnMap(point.toReversed()))) return [];
  for (const point of places) point.reverse();
  return ["The stops lie on this map only with the latitude first, so they were read that way."];
}
