import { useCallback, useState } from 'react';
import type {
  ErrorInfo,
  LoadOptions,
  LoadPlan,
  RequestInput,
  Target,
} from '../../../core/contract';
import { DEFAULT_LOAD } from '../../../core/transfer';
import { call } from '../../state/api';
import { useConnection } from '../../state/connections';
import { useLoaded } from '../../state/use-request';

export interface LoadForm extends Omit<LoadOptions, 'key'> {
  /** Dotted paths, with commas between. */
  readonly key: string;
  readonly keepsUndo: boolean;
  readonly typed: string;
}

/** What an import and a copy share: the destination, and what to do there. */
export interface LoadDestination {
  readonly target: Target;
  readonly form: LoadForm;
  change(part: Partial<LoadForm>): void;
  readonly options: LoadOptions;
  readonly plan: LoadPlan | undefined;
  readonly problem: ErrorInfo | undefined;
  readonly production: boolean;
  /** Undefined until it may be sent. */
  readonly request: Omit<RequestInput<'transfer/copy'>, 'source'> | undefined;
}

const PLAN_DELAY_MS = 150;
export const READ_ONLY: ErrorInfo = {
  code: 'read-only',
  message: 'This connection is read-only.',
  hint: 'To write, edit the connection and turn off Read-only.',
};

export const splitFieldList = (text: string): string[] =>
  text.split(',').flatMap((name) => name.trim() || []);

/** `bytes` estimates the size of the documents. */
export function useLoadDestination(target: Target, bytes: number): LoadDestination {
  const { connectionId, database, collection } = target;
  const { production = false, readOnly } = useConnection(connectionId) ?? {};
  const [form, setForm] = useState<LoadForm>({
    ...DEFAULT_LOAD,
    key: '_id',
    keepsUndo: true,
    typed: '',
  });
  // An upsert journals each document twice: as it was, and as it became.
  const journaled = form.mode === 'insert' || form.mode === 'skip' ? bytes : bytes * 2;
  const load = useCallback(
    async (signal: AbortSignal): Promise<LoadPlan | undefined> =>
      database && collection
        ? call(
            'transfer/plan',
            { connectionId, database, collection, bytes: journaled },
            { signal },
          )
        : undefined,
    [connectionId, database, collection, journaled],
  );
  const { value: plan, busy, error } = useLoaded(load, PLAN_DELAY_MS);
  const problem = readOnly ? READ_ONLY : error;
  const { mode, stopsAtError, withStructure, keepsUndo, typed } = form;
  const key = mode === 'insert' ? ['_id'] : splitFieldList(form.key);
  const ready =
    plan && !busy && !problem && key.length > 0 && (!production || typed === collection);
  const options = { mode, key, stopsAtError, withStructure };
  return {
    target,
    form,
    options,
    change: (part) => setForm({ ...form, ...part }),
    plan: problem ? undefined : plan,
    problem,
    production,
    request: ready
      ? { ...target, options, typed, withoutUndo: !keepsUndo || plan.noUndo !== undefined }
      : undefined,
  };
}
