// Numbers and maneuvers in plain English.

const COMPASS = ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];
const ARROWS = {
  "sharp left": "↙", left: "←", "slight left": "↖", straight: "↑",
  "slight right": "↗", right: "→", "sharp right": "↘", uturn: "↓",
};
const ENDINGS = { one: "st", two: "nd", few: "rd", other: "th" };

export const count = (number) => number.toLocaleString("en");
export const length = (m) => (m < 1000 ? `${Math.round(m)} m` : `${(m / 1000).toFixed(1)} km`);
export const time = (us) => (us < 1000 ? `${us.toFixed(us < 10 ? 1 : 0)}\u00a0µs` : `${(us / 1000).toFixed(1)}\u00a0ms`);

export function duration(s) {
  const [whole, minutes] = [Math.round(s), Math.round(s / 60)];
  if (whole < 600) return `${whole < 60 ? "" : `${Math.floor(whole / 60)} min `}${whole % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function arrow({ type, modifier }) {
  if (type === "depart" || type === "arrive") return type === "depart" ? "○" : "●";
  return type === "roundabout" || type === "rotary" ? "↺" : ARROWS[modifier];
}

const ordinal = (number) => number + ENDINGS[new Intl.PluralRules("en", { type: "ordinal" }).select(number)];

function action({ type, modifier = "", exit, bearing_after: bearing }, mode) {
  const side = modifier.split(" ").pop();
  if (type === "depart") return `Head ${COMPASS[Math.round(bearing / 45) % 8]}`;
  if (modifier === "uturn") return "Turn round";
  if (type === "roundabout" || type === "rotary") {
    return exit ? `At the roundabout, take the ${ordinal(exit)} exit` : "Enter the roundabout";
  }
  if (type.startsWith("exit")) return "Leave the roundabout";
  if (mode === "ferry" || mode === "train") return `Take the ${mode}`;
  if (type === "off ramp") return side === "straight" ? "Take the exit" : `Take the exit on the ${side}`;
  if (type === "on ramp") return side === "straight" ? "Take the ramp" : `Take the ramp on the ${side}`;
  if (type === "fork") return `Keep ${side}`;
  if (type === "merge") return `Merge ${side}`;
  if (side === "straight" || type === "new name" || type === "notification") return "Continue";
  return modifier.startsWith("slight") ? `Bear ${side}` : `Turn ${modifier}`;
}

export function instruction({ maneuver, name, ref, destinations, mode }) {
  if (maneuver.type === "arrive") return maneuver.modifier ? `Arrive, on the ${maneuver.modifier}` : "Arrive";
  const road = name && ref ? `${name} (${ref})` : name || ref;
  const stays = maneuver.type === "depart" || maneuver.type === "continue";
  const onto = road ? ` ${stays ? "on" : "onto"} ${road}` : "";
  const towards = destinations ? ` towards ${destinations}` : "";
  return action(maneuver, mode) + onto + towards + (mode === "pushing bike" ? ", pushing the bike" : "");
}
