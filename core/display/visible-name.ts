/** Spaces that a reader cannot count: at either end, several in a row, or not the usual space. */
const UNSEEN =
  /^ +| +$| {2,}|[^\S ]|[\p{Cc}\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/gu;

/** A name with marks for what cannot be seen, so that `a b`, `a  b` and `a b ` all look different. */
export const visibleName = (name: string): string =>
  name.replace(UNSEEN, (run) =>
    run.startsWith(' ')
      ? '␣'.repeat(run.length)
      : `\\u${run.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
