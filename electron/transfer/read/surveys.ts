/** The dialog reads a file again with each choice, and a survey of all of it can take a while. */

const KEPT_MS = 60_000;

let latest: { readonly key: string; readonly result: unknown } | undefined;
let expiry: NodeJS.Timeout | undefined;

/** Gives the last result again if `key` is the same. Only one is kept, since it can be large. */
export async function surveyOnce<Result>(key: string, run: () => Promise<Result>): Promise<Result> {
  if (latest?.key !== key) latest = undefined;
  const kept = latest ?? { key, result: await run() };
  latest = kept;
  clearTimeout(expiry);
  expiry = setTimeout(() => {
    latest = undefined;
  }, KEPT_MS).unref();
  return kept.result as Result;
}
