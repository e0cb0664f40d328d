// A route as a file for a navigation device.

import { make } from "./dom.js";

const escaped = (text) => make("span", {}, text).innerHTML.replaceAll("&nbsp;", " ");
const at = ([lon, lat]) => `lat="${lat}" lon="${lon}"`;

export function downloadGpx(route) {
  const turns = route.legs.flatMap((leg) => leg.steps).map(({ maneuver }) => `<wpt ${at(maneuver.location)}><name>${escaped(maneuver.instruction)}</name></wpt>`);
  const track = route.geometry.coordinates.map((point) => `<trkpt ${at(point)}${point.length > 2 ? `><ele>${point[2]}</ele></trkpt>` : "/>"}`);
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<gpx version="1.1" creator="Arcway" xmlns="http://www.topografix.com/GPX/1/1">',
    '<metadata><copyright author="OpenStreetMap contributors"/></metadata>',
    ...turns,
    "<trk><name>Route</name><trkseg>",
    ...track,
    "</trkseg></trk></gpx>",
  ];
  const href = URL.createObjectURL(new Blob([lines.join("\n")], { type: "application/gpx+xml" }));
  make("a", { href, download: "route.gpx" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
