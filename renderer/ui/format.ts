/**
 * Intl.NumberFormat is avoided, because its first use would delay the first rows by milliseconds.
 */
export const formatCount = (count: number): string =>
  String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

export const plural = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

const BYTE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

export function formatBytes(bytes: number): string {
  const power = Math.min(BYTE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const value = bytes / 1024 ** power;
  return `${power === 0 || value >= 100 ? Math.round(value) : value.toFixed(1)} ${BYTE_UNITS[power]}`;
}

export const formatDuration = (millis: number): string =>
  millis < 1000 ? `${Math.round(millis)} ms` : `${(millis / 1000).toFixed(1)} s`;

const AGE_UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

/** The whole units since a time, such as "10 minutes". Undefined during the first minute. */
function formatElapsed(time: number): string | undefined {
  const age = Date.now() - time;
  const [unit, millis] = AGE_UNITS.find(([, length]) => age >= length) ?? [];
  return unit && millis ? plural(Math.floor(age / millis), unit) : undefined;
}

export function formatAge(time: number): string {
  const elapsed = formatElapsed(time);
  return elapsed ? `${elapsed} ago` : 'just now';
}

/** Such as "in the last 10 minutes" or "in the last hour". */
export const formatPeriodSince = (time: number): string =>
  `in the last ${formatElapsed(time)?.replace(/^1 /, '') ?? 'minute'}`;

export const IS_MAC = navigator.userAgent.includes('Mac');

/** In the order in which macOS writes them. */
const MAC_MODIFIERS = { Ctrl: '⌃', Alt: '⌥', Shift: '⇧', CmdOrCtrl: '⌘' } as const;
/** Most Mac keyboards have no forward delete, so rows are deleted as files are in the Finder. */
const MAC_KEYS: Readonly<Record<string, string>> = {
  Delete: '⌘⌫',
  Enter: '↩',
  Tab: '⇥',
  Left: '←',
  Right: '→',
};

/** An accelerator as this platform writes it. */
export function formatKeys(keys: string): string {
  if (!IS_MAC) return keys.replace('CmdOrCtrl', 'Ctrl');
  const parts = keys.split('+');
  const key = parts.pop() ?? '';
  const signs = Object.entries(MAC_MODIFIERS).flatMap(([name, sign]) =>
    parts.includes(name) ? sign : [],
  );
  return signs.join('') + (Object.hasOwn(MAC_KEYS, key) ? MAC_KEYS[key] : key);
}
