// Finding the part of a model's text that an error speaks of.

const COMMENT_LINES = /^\s*\/\/.*$/gm;
const TOKENS = /\/\/.*|"(?:[^"\\]|\\.)*"|[[\]{},:]|[^\s"[\]{},:]+/g;

// Return its start and its end, or null.
export function findMistake(text, message) {
  const [, place, reason] = /^custom_model([\w.[\]]*)(.*)/s.exec(message) ?? [];
  if (place === undefined) return null;
  const byte = place ? null : /\(byte (\d+)\)/.exec(reason);
  if (byte) return lineAt(text, Number(byte[1]));
  const part = /^: It has no part '(\w+)'/.exec(reason);
  return spansOf(text).get(part ? `.${part[1]}` : place || null) ?? null;
}

// Of each value, by its place such as .priority[1].if
function spansOf(text) {
  const [spans, open] = [new Map(), []];
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    const inner = open.at(-1);
    if (token.startsWith("//") || token === ":") continue;
    if (token === "}" || token === "]") {
      if (inner) spans.set(inner.place, [open.pop().start, index + 1]);
    } else if (token === ",") {
      if (inner) inner.key = inner.isList ? inner.key + 1 : null;
    } else if (inner?.key === null) {
      inner.key = token.slice(1, -1);
    } else {
      const place = !inner ? "" : inner.place + (inner.isList ? `[${inner.key}]` : `.${inner.key}`);
      if (token === "{" || token === "[") open.push({ place, start: index, isList: token === "[", key: token === "[" ? 0 : null });
      else spans.set(place, [index, index + token.length]);
    }
  }
  return spans;
}

// The server counts bytes of the text without its margins and its comments.
function lineAt(text, byte) {
  const sent = new TextEncoder().encode(text.trim().replace(COMMENT_LINES, ""));
  let at = new TextDecoder().decode(sent.slice(0, byte)).length;
  for (const { 0: comment, index } of text.trim().matchAll(COMMENT_LINES)) at += index <= at ? comment.length : 0;
  at += text.length - text.trimStart().length;
  return [text.lastIndexOf("\n", at - 1) + 1, `${text}\n`.indexOf("\n", at)];
}
