// Requests to the server. The key stays in this tab, and out of every URL.

import { languageOf } from "./directions/language.js";
import { electricOptions, isElectric } from "./electric/vehicle.js";
import { OWN_MODEL, queryText, spell, state } from "./state.js";

const KEY = "arcway-key";
const DIRECTIONS = { steps: true, instructions: true, roundabout_exits: false, banner_instructions: true, voice_instructions: true };

export class Refusal extends Error {
  constructor({ code, message, advice }) {
    super(advice ? `${message}. ${advice}` : message);
    this.code = code;
  }
}

export const setKey = (key) => sessionStorage.setItem(KEY, key);

// The target is a path, or has one and perhaps a body.
export async function ask(target, signal) {
  const { url = target, body } = target;
  const key = sessionStorage.getItem(KEY);
  let reply, content;
  try {
    reply = await fetch(url, { signal, body, method: body ? "POST" : "GET", headers: key ? { "X-API-Key": key } : {} });
    content = await reply.json();
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new Refusal({ message: "The server does not answer. Check that it is running." });
  }
  if (!reply.ok) throw new Refusal(content);
  return content;
}

function path(service, points, own) {
  const options = { ...own, ...state.conditions };
  if (state.areas.length) options.avoid = state.areas.map(spell).join("|");
  const profile = encodeURIComponent(state.profile);
  // A model's text may be too long for the URLs that a proxy takes.
  const { custom_model, ...others } = options;
  const body = state.model === OWN_MODEL && custom_model ? JSON.stringify({ custom_model }) : undefined;
  return { url: `${service}/v1/${profile}/${spell(points)}?${queryText(body ? others : options)}`, body };
}

export const searchPath = (technique, sample) => path("search", state.points, { technique, sample });

// What the map and the height profile are drawn from
function drawing(setup) {
  const details = [state.colour, ...setup.trail_details[state.profile]].filter(Boolean).join();
  return { overview: "full", geometries: "geojson", ...(details && { details }), ...(setup.has_heights && { elevation: true }) };
}

export function mainPath(setup, limits, showsDelays) {
  if (state.view === "isochrones") {
    const reach = isElectric(setup) ? electricOptions(setup) : { [state.unit]: limits };
    const way = state.direction === "roundtrip" ? { roundtrip: true } : { direction: state.direction };
    return path("isochrone", state.points.slice(0, 1), { ...reach, ...way });
  }
  const details = { ...DIRECTIONS, language: languageOf(setup), alternatives: 2 };
  if (showsDelays) details.annotations = "duration,free_duration";
  return path("route", state.points, { technique: state.technique, ...details, ...drawing(setup), ...electricOptions(setup) });
}

export const previewPath = (setup, points) => path("route", points, { ...drawing(setup), ...electricOptions(setup) });

const forShell = (text) => `'${String(text).replaceAll("'", "'\\''")}'`;

export function asCurl({ url, body }) {
  const header = sessionStorage.getItem(KEY) ? ' -H "X-API-Key: $API_KEY"' : "";
  const data = body ? ` -H 'Content-Type: application/json' -d ${forShell(body)}` : "";
  return `curl${header}${data} ${forShell(new URL(url, location.href))}`;
}
