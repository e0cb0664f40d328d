// The cost model and the detail to colour by: their controls, and the editor's errors.

import { ask } from "./api.js";
import { byId, make } from "./dom.js";
import { findMistake } from "./mistakes.js";
import { OWN_MODEL, state } from "./state.js";

const EXAMPLE = `{
  "priority": [
    {"if": "road_class == PRIMARY",
     "multiply_by": 0.5}
  ]
}`;

let known = null; // of each profile, the values and the tags that /info lists

const option = (value, label = value.replaceAll("_", " ")) => make("option", { value }, label);

export function modelOptions() {
  const model = state.model === OWN_MODEL ? state.own_model.trim() : state.model;
  return model ? { custom_model: model } : {};
}

export function bindModels(setup, change) {
  const editor = byId("model-text");
  const apply = () => editor.value !== state.own_model && change({ own_model: editor.value });
  byId("model").onchange = ({ target: { value: model } }) => {
    const isFirstEdit = model === OWN_MODEL && !state.own_model;
    change(isFirstEdit ? { model, own_model: EXAMPLE } : { model });
  };
  byId("edit-model").onclick = () => change({ model: OWN_MODEL, own_model: setup.models[state.profile][state.model].text });
  byId("colour").onchange = (event) => change({ colour: event.target.value });
  editor.onchange = byId("apply-model").onclick = apply;
  editor.oninput = () => underlay();
  editor.onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && apply();
  byId("models").open ||= Boolean(state.model || state.colour);
  byId("models").ontoggle = loadValues;
  loadValues();
}

// The server reads all roads' tags for this, so it is asked only when the list can be seen.
async function loadValues() {
  if (known || !byId("models").open) return;
  known = (await ask("info").catch(() => null))?.custom_model;
  showColours();
}

export function showModels(setup) {
  const models = setup.models[state.profile];
  const named = Object.keys(models).includes(state.model) ? models[state.model] : null;
  // A link may name a model that this dataset lacks, which the answer then says.
  const names = new Set([...Object.keys(models), state.model].filter((name) => name && name !== OWN_MODEL));
  byId("model").replaceChildren(option("", "The profile's"), ...[...names].map((name) => option(name)), option(OWN_MODEL, "Your own…"));
  byId("model").value = state.model;
  byId("model-about").textContent = named?.description ?? "";
  byId("edit-model").hidden = !named;
  byId("editor").hidden = state.model !== OWN_MODEL;
  if (byId("model-text").value !== state.own_model) byId("model-text").value = state.own_model;
  showMistake("");
  showColours();
}

function showColours() {
  const { values = {}, tags = [] } = known?.[state.profile] ?? {};
  const names = new Set([...Object.keys(values), ...tags.map((key) => `tag:${key}`), state.colour].filter(Boolean));
  byId("colour").replaceChildren(option("", "Nothing"), ...[...names].map((name) => option(name, name)));
  byId("colour").value = state.colour;
}

export const isAboutOwnModel = ({ message }) => state.model === OWN_MODEL && /^(custom_model|There is no model)/.test(message);

export function showMistake(message) {
  const text = state.own_model;
  const span = message && byId("model-text").value === text ? findMistake(text, message) : null;
  const line = span ? `Line ${text.slice(0, span[0]).split("\n").length}: ` : "";
  byId("model-error").textContent = line + message.replace(/^custom_model(\.|: )/, "");
  byId("model-text").ariaInvalid = String(Boolean(message));
  underlay(span);
  if (!message) return;
  byId("models").open = true;
  byId("model-error").scrollIntoView({ block: "nearest" });
  byId("model-marks").querySelector("mark")?.scrollIntoView({ block: "nearest" });
}

// A hidden copy of the text lies under the editor. It gives that its height, and holds the mark.
function underlay(span) {
  const text = `${byId("model-text").value}\n`;
  const parts = span ? [text.slice(0, span[0]), make("mark", {}, text.slice(...span)), text.slice(span[1])] : [text];
  byId("model-marks").replaceChildren(...parts);
}
