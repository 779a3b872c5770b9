import { type Plan, stepsOf } from './plan';

export interface Verdict {
  readonly tone: 'success' | 'warning' | 'info';
  readonly sentence: string;
  readonly wantsIndex: boolean;
}

/** Examining this many times what is returned counts as wasteful. */
const WASTE_FACTOR = 10;

const count = (value: number, noun: string): string =>
  `${value.toLocaleString('en-US')} ${noun}${value === 1 ? '' : 's'}`;

export function verdictOn({ root, returned, documents, keys }: Plan): Verdict {
  const steps = stepsOf(root);
  const scan = steps.find(({ stage }) => stage === 'COLLSCAN');
  // A sort after grouping sorts computed documents, which no index could order.
  const sorts = steps.some(
    (step) =>
      /^(SORT|\$sort)$/.test(step.stage) &&
      !stepsOf(step)
        .slice(1)
        .some(({ stage }) => /^(GROUP|\$(?!sort))/.test(stage)),
  );
  const names = [
    ...new Set(steps.flatMap(({ index, stage }) => index ?? (stage === 'IDHACK' ? '_id_' : []))),
  ];
  const index = `the ${names.length > 1 ? 'indexes' : 'index'} ${names.join(' and ')}`;
  const work = `${count(documents, 'document')} to return ${returned.toLocaleString('en-US')}`;
  const verdict = (tone: Verdict['tone'], sentence: string): Verdict => ({
    tone,
    sentence,
    wantsIndex: tone === 'warning',
  });

  if (scan && (scan.detail || sorts)) {
    return verdict(
      'warning',
      `No index helps: MongoDB scanned ${work}${sorts ? ', and sorted them in memory' : ''}.`,
    );
  }
  if (scan)
    return verdict('info', `There is no condition for an index to serve, so MongoDB read ${work}.`);
  if (names.length === 0)
    return verdict('info', `MongoDB read ${work}, without an index or a scan.`);
  if (sorts)
    return verdict(
      'warning',
      `MongoDB used ${index}, but had to sort in memory, and read ${work}.`,
    );
  const found =
    steps.findLast(({ stage }) => stage === 'FETCH')?.returned ?? Math.max(returned, keys);
  if (Math.max(documents, keys) > WASTE_FACTOR * Math.max(found, WASTE_FACTOR)) {
    return verdict(
      'warning',
      `MongoDB used ${index}, but still read ${count(keys, 'key')} and ${work}.`,
    );
  }
  if (documents === 0)
    return verdict('success', `MongoDB answered from ${index} alone, without reading a document.`);
  return verdict('success', `MongoDB used ${index}, and read ${work}.`);
}
