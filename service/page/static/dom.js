// Text from the server only ever becomes a text node, so a street's name cannot be markup.

import { state } from "./state.js";

export const byId = (id) => document.getElementById(id);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const button = (onclick, properties, ...children) =>
  make("button", { type: "button", onclick, ...properties }, ...children);

export function setStatus(text, kind = "") {
  Object.assign(byId("status"), { textContent: text, className: kind });
  document.body.classList.toggle("busy", kind === "loading" || kind === "waiting");
}

export function pinFor(index, total) {
  if (state.view === "fleet") return { className: "pin base", letter: "D", label: "Depot" };
  if (index === 0) return { className: "pin start", letter: "A", label: "Start" };
  if (index === total - 1) return { className: "pin end", letter: "B", label: "End" };
  return { className: "pin", letter: String(index), label: `Via point ${index}` };
}
