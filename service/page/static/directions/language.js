// The language of the directions: the one that was chosen, or else the browser's.

import { byId, make } from "../dom.js";
import { state } from "../state.js";

function browsersLanguage({ languages }) {
  const known = (tag) => languages.find((offered) => offered.toLowerCase() === tag.toLowerCase());
  return navigator.languages.map((tag) => known(tag) ?? known(tag.split("-")[0])).find(Boolean) ?? "en";
}

export const languageOf = (setup) => state.language || browsersLanguage(setup);

export function showLanguage(setup, change) {
  const nameOf = (tag) => new Intl.DisplayNames(tag, { type: "language" }).of(tag).replace(/^./, (first) => first.toUpperCase());
  const automatic = make("option", { value: "" }, `Automatic (${nameOf(browsersLanguage(setup))})`);
  byId("language").replaceChildren(automatic, ...setup.languages.map((tag) => make("option", { value: tag, lang: tag }, nameOf(tag))));
  byId("language").value = state.language;
  byId("language").onchange = (event) => change({ language: event.target.value });
  byId("steps").lang = byId("drive").lang = languageOf(setup);
}
