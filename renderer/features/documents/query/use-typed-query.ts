import { useEffect, useMemo, useState } from 'react';
import type { BsonDocument } from '../../../../core/bson';
import type { QueryText, Tab } from '../../../../core/contract';
import type { CompiledQuery, QueryPart } from '../../../../core/query';
import type { SampledField } from '../../../../core/query/sampled-fields';
import {
  hasUnquotedTextId,
  mayBeIds,
  understandShorthand,
} from '../../../../core/query/understand';
import { useSettings } from '../../../state/settings';
import { changeQuery, compiledQuery, setFilter } from '../../../state/tab/query';
import { runQuery } from '../../../state/tab/query-runs';
import { useSettled } from '../../../state/use-settled';
import { searchAllFields } from './search-all';

const TYPING_PAUSE_MS = 600;
/** Longer text is a pasted filter, and is not read a second time at each key. */
const LONGEST_SHORTHAND = 100_000;

export interface TypedQuery {
  /** Empty while the user is still typing. */
  readonly shownProblems: CompiledQuery['problems'];
  readonly notes: readonly string[];
  /** The filter that shorthand stands for. */
  readonly understood: BsonDocument | undefined;
  /** The filter's text, when that is plain words and not code. */
  readonly words: string | undefined;
  readonly canSubmit: boolean;
  change(part: QueryPart, text: string): void;
  submit(): void;
  /** For when the focus moves on to something that may use the filter without running it. */
  leave(): void;
}

/** What the query bar makes of its text as that is typed. */
export function useTypedQuery(tab: Tab, fields: readonly SampledField[]): TypedQuery {
  const { id, query, builderOpen } = tab;
  const { problems, notes, query: compiled } = compiledQuery(query);
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  const understood = useMemo(
    () =>
      query.filter.length > LONGEST_SHORTHAND
        ? undefined
        : understandShorthand(query.filter, fields, uuidOrder),
    [query.filter, fields, uuidOrder],
  );
  const words =
    problems.filter && /^[^{}[\]():\n]+$/.test(query.filter) ? query.filter.trim() : undefined;

  const [submitted, setSubmitted] = useState<QueryText>();
  const hasPaused = useSettled(query, TYPING_PAUSE_MS) === query || submitted === query;
  const [wasCleared, setCleared] = useState(false);
  const runsSoon = wasCleared && query.filter.trim() === '';
  useEffect(() => {
    if (!runsSoon) return;
    const timer = setTimeout(() => {
      setCleared(false);
      runQuery(id);
    }, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [id, runsSoon]);

  // The open builder marks its unfinished rows itself.
  const isExcused = understood || (builderOpen && problems.filter?.unfinished);
  const open = isExcused ? { ...problems, filter: undefined } : problems;
  // Until the fields are sampled, it is not known whether words are an id.
  const isSearch = words !== undefined && !understood && (fields.length > 0 || !mayBeIds(words));
  return {
    shownProblems: hasPaused ? open : {},
    notes: hasPaused ? notes : [],
    understood,
    words,
    canSubmit: compiled !== undefined || understood !== undefined || words !== undefined,
    change(part, text): void {
      changeQuery(id, { [part]: text });
      if (part === 'filter') setCleared(text.trim() === '');
    },
    leave(): void {
      if (understood && hasUnquotedTextId(query.filter, fields)) setFilter(id, understood);
    },
    submit(): void {
      setSubmitted(query);
      setCleared(false);
      if (isSearch) searchAllFields(tab, words);
      else runQuery(id);
    },
  };
}
