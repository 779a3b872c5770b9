import { type ReactNode, useCallback } from 'react';
import type { LoadEffect, RequestInput } from '../../../core/contract';
import { describeTypeChanges } from '../../../core/transfer';
import { call } from '../../state/api';
import { useSettings } from '../../state/settings';
import { type LoadedValue, useLoaded } from '../../state/use-request';
import { Notice } from '../../ui/Feedback';
import { Figures } from '../../ui/Figures';
import { formatCount } from '../../ui/format';
import { Planned } from '../../widgets/Planned';
import { DocumentChanges } from '../../widgets/values/DocumentChanges';
import styles from './Transfer.module.css';
import type { LoadDestination } from './use-load-destination';

const DELAY_MS = 150;

/** Only these modes can change a stored document. */
export const changesStored = ({ form, plan }: LoadDestination): boolean =>
  (form.mode === 'replace' || form.mode === 'merge') && plan?.empty === false;

/** What an upsert would do to the stored documents. `from` must keep its identity between renders. */
export function useLoadEffect(
  load: LoadDestination,
  from: RequestInput<'transfer/effect'>['from'] | undefined,
): LoadedValue<LoadEffect | undefined> {
  const isNeeded = changesStored(load) && load.options.key.length > 0;
  const input = isNeeded ? JSON.stringify({ ...load.target, options: load.options }) : undefined;
  const read = useCallback(
    async (signal: AbortSignal): Promise<LoadEffect | undefined> =>
      input && from
        ? call('transfer/effect', { ...JSON.parse(input), from }, { signal })
        : undefined,
    [input, from],
  );
  const effect = useLoaded(read, input ? DELAY_MS : 0);
  return input ? effect : { ...effect, value: undefined, busy: false, error: undefined };
}

const countExamined = ({ inserted, updated, skipped, rejected }: LoadEffect): string =>
  formatCount(inserted + updated + skipped + rejected);

export function EffectPane({
  effect,
}: {
  readonly effect: LoadedValue<LoadEffect | undefined>;
}): ReactNode {
  const display = useSettings();
  return (
    <section
      aria-label="Effect"
      tabIndex={0}
      className={`stack ${styles.scroller} ${styles.effect}`}
    >
      <Planned plan={effect} waiting="Comparing with what is stored now">
        {(found) =>
          found && (
            <>
              <Figures
                figures={{
                  'to change': found.updated,
                  'to insert': found.inserted,
                  'the same': found.skipped,
                  'to reject': found.rejected || undefined,
                }}
              >
                {!found.complete && `of the first ${countExamined(found)} records`}
              </Figures>
              <DocumentChanges
                label="Changes to stored documents"
                changes={found.changes}
                display={display}
              />
            </>
          )
        }
      </Planned>
    </section>
  );
}

interface TypeWarningProps {
  readonly effect: LoadEffect | undefined;
  readonly actions?: ReactNode;
}

export function TypeWarning({ effect, actions }: TypeWarningProps): ReactNode {
  if (!effect || effect.typeChanges.length === 0) return null;
  const scope = effect.complete
    ? ''
    : ` Only the first ${countExamined(effect)} records were checked.`;
  return (
    <Notice tone="warning" actions={actions}>
      {`This changes the type of ${describeTypeChanges(effect.typeChanges)}.${scope}`}
    </Notice>
  );
}
