// The example's sheet, as a dispatcher might keep it.

import { quoted } from "./form.js";

const WINDOWS = ["", "8:00-9:30", "", "9:00-10:30", "", "", "10:30-12:00", "8:00-10:00"];
const LOADS = [2, 5, 3, 1, 4];
const MINUTES = [10, 15, 10, 20];
const VANS = 3;

export function exampleSheet(places) {
  const inTurn = (values, index) => values[index % values.length];
  const rows = places.map(({ name, location }, index) => [
    quoted(name || `Customer ${index + 1}`),
    ...location,
    ...[WINDOWS, LOADS, MINUTES].map((values) => inTurn(values, index)),
  ]);
  const load = places.reduce((sum, _, index) => sum + inTurn(LOADS, index), 0);
  return {
    text: ["name,lon,lat,window,load,minutes", ...rows].join("\n"),
    count: VANS,
    capacity: Math.max(Math.ceil((1.15 * load) / VANS), ...LOADS), // so that all vans are needed
  };
}
