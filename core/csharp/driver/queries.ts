/** The calls that follow `Find`, `Aggregate()` and `AsQueryable()`. */
import { doc } from '../../bson';
import type { CallArguments } from '../values/arguments';
import { lookUp } from '../values/arguments';
import type { CSharpOperation, MeaningForm } from '../values/meaning';
import { combineDefinitions } from './definitions';
import { dropPlumbing, readSetting } from './options';
import { finishQueryable, QUERYABLE_ENDINGS, QUERYABLE_METHODS } from './queryable';
import { addStage, limitTo, STAGE_METHODS, type StageMethod, sortKey } from './stages';

export type QueryStyle = Exclude<MeaningForm<'query'>['style'], 'sent'>;

export const plainName = (name: string): string => name.replace(/(Async|Sync)$/, '');

/** These send a query as it is. What follows them runs in the program. */
const READING =
  /^(To(List|Array|Cursor|Enumerable|AsyncEnumerable|Dictionary|HashSet|Lookup)|AsEnumerable|ForEach)$/;

type FindEnding = (find: CSharpOperation) => CSharpOperation;

const first: FindEnding = () => ({ limit: 1 });
const single: FindEnding = ({ limit }) => ({ limit: limit === undefined || limit > 2 ? 2 : limit });
const count: FindEnding = () => ({ counts: true, sort: undefined, projection: undefined });

const FIND_ENDINGS: Readonly<Record<string, FindEnding>> = {
  First: first,
  FirstOrDefault: first,
  Single: single,
  SingleOrDefault: single,
  Any: () => ({ projection: doc({ _id: 1 }), limit: 1 }),
  Count: count,
  CountDocuments: count,
};

const FLUENT_ENDINGS: Readonly<Record<string, StageMethod>> = {
  First: limitTo(1n),
  FirstOrDefault: limitTo(1n),
  Single: limitTo(2n),
  SingleOrDefault: limitTo(2n),
  Any: (_, before) => before,
};

const ENDINGS = { find: FIND_ENDINGS, fluent: FLUENT_ENDINGS, linq: QUERYABLE_ENDINGS };

/** Whether a call sends the query. */
export const endsQuery = (style: QueryStyle, name: string): boolean =>
  READING.test(plainName(name)) || Object.hasOwn(ENDINGS[style], plainName(name));

/** These change the find that they are called on, and do not only return a new one. */
export const CHANGES_FIND = /^(Sort|Skip|Limit|(Sort|Then)By(Descending)?)$/;

function continueFind(
  { operation, shape }: MeaningForm<'query'>,
  args: CallArguments,
): CSharpOperation | undefined {
  const { reader, callee } = args;
  if (/^(Sort|Skip|Limit|Project)$/.test(callee)) {
    if (callee === 'Sort' && operation.sort)
      reader.remark('hint', 'A second Sort replaces the first. To sort by both, combine them.');
    if (callee === 'Skip' && operation.limit !== undefined)
      reader.remark(
        'note',
        'A find always skips before it limits, whatever the order of the calls.',
      );
    return readSetting(
      reader,
      callee === 'Project' ? 'Projection' : callee,
      args.next('value'),
      shape,
    );
  }
  if (callee === 'As') return { projection: undefined };
  if (!CHANGES_FIND.test(callee)) return undefined;
  const key = reader.orUnfilled(() => sortKey(args, shape));
  if (callee.startsWith('Then'))
    return { sort: combineDefinitions(reader, 'Sort', [operation.sort ?? doc({}), key]) };
  const fix = { start: args.span.start, end: args.span.start + 'Sort'.length, text: 'Then' };
  if (operation.sort)
    reader.remark(
      'hint',
      `A second ${callee} replaces the earlier sort. To sort by both, use ThenBy.`,
      args.span.file === reader.text ? fix : undefined,
    );
  return { sort: key };
}

/** Undefined for a call that is not supported. */
export function continueQuery(
  query: MeaningForm<'query'>,
  args: CallArguments,
): MeaningForm<'query'> | undefined {
  const { style, operation, shape } = query;
  const name = plainName(args.callee);
  if (style === 'sent') return undefined;
  const ends = endsQuery(style, name);
  if (READING.test(name)) {
    args.all();
    return { ...query, style: 'sent', operation: finishQuery(query) };
  }
  if (ends) dropPlumbing(args, 0);
  if (style === 'find') {
    const change = ends ? lookUp(FIND_ENDINGS, name)?.(operation) : continueFind(query, args);
    return (
      change && { ...query, style: ends ? 'sent' : style, operation: { ...operation, ...change } }
    );
  }
  const table =
    style === 'fluent'
      ? ends
        ? FLUENT_ENDINGS
        : STAGE_METHODS
      : ends
        ? QUERYABLE_ENDINGS
        : QUERYABLE_METHODS;
  const after = addStage(table, name, args, { stages: operation.pipeline ?? [], shape });
  const next = after && {
    ...query,
    shape: after.shape,
    operation: { ...operation, pipeline: after.stages },
  };
  return next && ends ? { ...next, style: 'sent', operation: finishQuery(next) } : next;
}

export const finishQuery = ({ style, operation }: MeaningForm<'query'>): CSharpOperation =>
  style === 'linq' ? finishQueryable(operation) : operation;
