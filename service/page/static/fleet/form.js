// The stops and the vans, as they are typed, pasted, picked or dropped. The server reads them.

import { button, byId, make } from "../dom.js";
import { state } from "../state.js";

const ACCEPTED = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods";
const PLACEHOLDER = "Paste rows, or drop a file:\nname,lon,lat,window,load,minutes\n\nLines of just lon,lat will do.";
const BASE64_GROWTH = 4 / 3;

export const quoted = (text) => (/[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const field = (label, input) => make("label", {}, label, input);

// A file stands in for the fields of its group, until it is removed.
class Source {
  file = null;

  constructor(title, fields, onChange) {
    const what = title.toLowerCase();
    const picker = make("input", { type: "file", accept: ACCEPTED, hidden: true, id: `${what}-file` });
    picker.onchange = () => {
      if (picker.files.length) this.take(picker.files[0]);
      picker.value = ""; // so that the same file can be picked again
    };
    const pick = button(() => picker.click(), { className: "link", ariaLabel: `Choose a file of ${what}` }, "Choose a file");
    const remove = button(() => (this.take(null), pick.focus()), { ariaLabel: `Remove the file of ${what}` }, "×");
    this.chip = make("p", { className: "chip", hidden: true }, make("span", {}), remove);
    const head = make("div", { className: "head" }, make("strong", {}, title), pick, picker);
    this.element = make("div", { className: "source", role: "group", ariaLabel: title }, head, this.chip, fields);
    Object.assign(this, { fields, onChange });
  }

  take(file) {
    this.file = file;
    this.chip.firstChild.textContent = file?.name ?? "";
    this.chip.hidden = !file;
    this.fields.hidden = this.fields.disabled = Boolean(file);
    this.onChange();
  }
}

export class DayForm {
  constructor(mostBytes, { onPlan, onCancel, onEdit, onExample }) {
    const input = (type, defaultValue, more) => make("input", { type, defaultValue, ...more });
    this.mostBytes = mostBytes;
    this.text = make("textarea", { rows: 5, wrap: "off", placeholder: PLACEHOLDER, ariaLabel: "Rows of stops", spellcheck: false });
    this.count = input("number", 3, { min: 1, required: true });
    this.capacity = input("number", "", { min: 0, step: "any", placeholder: "any" });
    this.shift = input("text", "8:00-17:00", { required: true });
    this.day = input("date", "");
    const vans = [field("How many", this.count), field("Capacity", this.capacity), field("Shift", this.shift)];
    this.stops = new Source("Stops", this.text, onEdit);
    this.vans = new Source("Vans", make("fieldset", { className: "fields" }, ...vans), () => {
      document.body.classList.toggle("own-depots", this.hasVehiclesFile);
      onEdit();
    });
    const date = make("label", { className: "field" }, "Date, to drive by the clock", this.day);
    this.details = make("details", { open: true }, make("summary", {}, "Stops and vans"), this.stops.element, this.vans.element, date);
    this.plan = make("button", { className: "primary" }, "Plan the tours");
    this.cancel = button(onCancel, { hidden: true }, "Cancel");
    const actions = make("div", { className: "row" }, this.plan, this.cancel);
    const example = make("div", { className: "row example" }, button(onExample, {}, "Try an example"));
    this.element = make("form", {}, example, this.details, actions);
    this.element.onsubmit = (event) => (event.preventDefault(), onPlan());
    this.element.oninput = onEdit;
    this.element.addEventListener("invalid", () => this.open(), true);
    byId("fleet").replaceChildren(this.element);
    this.takeDrops();
  }

  get hasVehiclesFile() {
    return Boolean(this.vans.file);
  }

  get date() {
    return this.day.value;
  }

  // A file is one of stops wherever it falls, except on the vans.
  takeDrops() {
    const sourceAt = ({ target, dataTransfer }) => {
      if (state.view !== "fleet" || !dataTransfer.types.includes("Files")) return null;
      return this.vans.element.contains(target) ? this.vans : this.stops;
    };
    const light = (source) => [this.stops, this.vans].forEach((own) => own.element.classList.toggle("drop", own === source));
    document.addEventListener("dragleave", () => light(null));
    document.addEventListener("dragover", (event) => {
      light(sourceAt(event));
      if (sourceAt(event)) event.preventDefault();
    });
    document.addEventListener("drop", (event) => {
      light(null);
      if (!sourceAt(event)) return;
      event.preventDefault();
      this.open();
      sourceAt(event).take(event.dataTransfer.files[0]);
    });
  }

  reset() {
    this.element.reset();
    for (const source of [this.stops, this.vans]) if (source.file) source.take(null);
    this.open();
  }

  fill({ text, count, capacity }) {
    const { date } = this;
    this.reset();
    [this.text.value, this.count.value, this.capacity.value, this.day.value] = [text, count, capacity, date];
    this.plan.focus(); // as the example's button is gone
  }

  open() {
    this.details.open = true;
  }

  // This makes room for the answer.
  fold() {
    if (this.details.contains(document.activeElement)) this.plan.focus();
    this.details.open = false;
  }

  showRunning(isRunning) {
    if (!isRunning && document.activeElement === this.cancel) this.plan.focus();
    this.cancel.hidden = !isRunning;
  }

  // Return the body for page/sheets.
  async uploads(depot) {
    if (!this.stops.file && !this.text.value.trim()) throw new Error("Paste some stops, choose a file of them, or try the example.");
    if (!this.vans.file && !depot) throw new Error("Click the map to set the depot, or choose a file of vans.");
    const files = [this.stops.file ?? new File([this.text.value], "the pasted text"), this.vans.file ?? this.vansSheet(depot)];
    const most = Math.floor(this.mostBytes / BASE64_GROWTH);
    if (files[0].size + files[1].size > most) {
      const { name } = files[0].size > files[1].size ? files[0] : files[1];
      throw new Error(`This server takes ${most.toLocaleString("en")} bytes of sheets, and ${name} is too large. Keep only the day's rows, or raise the server's setting max_body_bytes.`);
    }
    const [stops, vehicles] = await Promise.all(files.map(encoded));
    return JSON.stringify({ stops, vehicles, date: this.date || null });
  }

  vansSheet([lon, lat]) {
    const shift = quoted(this.shift.value);
    const cells = { name: "Van", lon, lat, shift, count: this.count.value, ...(this.capacity.value && { capacity: this.capacity.value }) };
    return new File([`${Object.keys(cells)}\n${Object.values(cells)}\n`], "the form of the vans");
  }
}

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: reader.result.split("base64,")[1] ?? "" });
    reader.onerror = () => reject(new Error(`Cannot open ${file.name}. If it has changed, choose it again.`));
    reader.readAsDataURL(file);
  });
}
