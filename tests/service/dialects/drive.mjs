// Ferrostar asks for a route and follows it with a simulated phone. Prints what it showed.
import { webcrypto } from "node:crypto";
import * as ferrostar from "@stadiamaps/ferrostar";

globalThis.crypto ??= webcrypto; // which Node 18 lacks

const { url, costing, options, start, waypoints, strayTo } = JSON.parse(process.argv[2]);
const STRIDE_M = 7; // short enough to pass no prompt, the latest of which comes 8 m ahead
const CONFIG = {
  stepAdvance: { DistanceToEndOfStep: { distance: 1, minimumHorizontalAccuracy: 25 } },
  routeDeviationTracking: {
    StaticThreshold: { minimumHorizontalAccuracy: 25, maxAcceptableDeviation: 25 },
  },
  snappedLocationCourseFiltering: "Raw",
};
const adapter = new ferrostar.RouteAdapter(url, costing, JSON.stringify(options));

const fixAt = (coordinates, courseOverGround) => ({
  coordinates,
  courseOverGround,
  horizontalAccuracy: 5,
  timestamp: 0,
});

async function routeFrom(fix, goals) {
  const request = Object.fromEntries(adapter.generateRequest(fix, goals));
  const reply = await fetch(request.url, {
    method: request.method,
    headers: Object.fromEntries(request.headers),
    body: new Uint8Array(request.body),
  });
  if (!reply.ok) throw new Error(await reply.text());
  return adapter.parseResponse(new Uint8Array(await reply.arrayBuffer()))[0];
}

// Ends on arrival, when the simulation runs out, or when Ferrostar finds the phone off the route.
function follow(route, detour) {
  const controller = new ferrostar.NavigationController(route, CONFIG);
  let phone = ferrostar.locationSimulationFromRoute(route, STRIDE_M, "None");
  let state = controller.getInitialState(phone.current_location);
  const screens = [];
  for (let left = phone.remaining_locations.length + route.steps.length; left; left--) {
    if (state === "Complete" || state.Navigating.deviation !== "NoDeviation") break;
    const now = state.Navigating;
    screens.push({
      step: route.steps.length - now.remainingSteps.length,
      place: now.snappedUserLocation.coordinates,
      banner: now.visualInstruction?.primaryContent.text,
      prompt: now.spokenInstruction?.text,
      annotation: JSON.parse(now.annotationJson ?? "null"),
    });
    const isAtStop = now.remainingSteps[0].distance === 0;
    if (!isAtStop) phone = ferrostar.advanceLocationSimulation(phone);
    const fix = detour && screens.length > 10 ? detour : phone.current_location;
    state = controller.updateUserLocation(fix, state);
  }
  const { deviation, remainingWaypoints } = state.Navigating ?? {};
  return { route, screens, hasArrived: state === "Complete", deviation, remainingWaypoints };
}

const detour = strayTo && fixAt(strayTo.coordinates, { degrees: strayTo.heading });
const drives = [follow(await routeFrom(fixAt(start), waypoints), detour)];
if (detour && drives[0].deviation?.OffRoute) {
  drives.push(follow(await routeFrom(detour, drives[0].remainingWaypoints)));
}
console.log(JSON.stringify(drives));
