const CAUSED_BY = ' :: caused by :: ';

/** Quoted text is matched too, so that a user's value with these words in it stays whole. */
const QUOTE_OR_LINK = /"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'| :: caused by :: /gs;

/** These only say which part of the server met the error. Others, such as "Invalid $project", name the user's mistake. */
const INNER_WORKINGS = [
  /^(plan ?)?exec(utor)? error\b/i,
  /^error while multiplanner\b/i,
  /^failed to optimize (pipeline|expression)/i,
  /^index build (failed|aborted)\b/i,
  /^collection scan (died|stopped)\b/i,
  /^encountered non-retryable error\b/i,
  /^error on remote shard\b/i,
];

function splitCauses(text: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (const { 0: found, index } of text.matchAll(QUOTE_OR_LINK)) {
    if (found !== CAUSED_BY) continue;
    parts.push(text.slice(start, index));
    start = index + found.length;
  }
  return [...parts, text.slice(start)];
}

/** A server wraps an error once for each layer that it passes. This keeps what a user can act on. */
export function withoutServerLayers(message: string): string {
  const parts = splitCauses(message);
  const cause = parts.pop();
  if (!cause) return message;
  const places = parts.filter((part) => !INNER_WORKINGS.some((wording) => wording.test(part)));
  return [...places.map((place) => place.replace(/[.:\s]+$/, '')), cause].join(': ');
}
