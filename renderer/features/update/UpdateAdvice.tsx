import { type ReactNode, useCallback, useMemo } from 'react';
import {
  type Advice,
  type AdviceFix,
  adviseOnUpdate,
  missingArrayProbes,
  valueTypeAdvice,
} from '../../../core/advice';
import { encode } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import type { SampledField } from '../../../core/query/sampled-fields';
import type { UpdateCommand } from '../../../core/update/command';
import { call } from '../../state/api';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { useSettled } from '../../state/use-settled';
import { formatCount } from '../../ui/format';
import { Hints } from '../../widgets/Hints';

interface UpdateAdviceProps {
  readonly target: Target;
  readonly command: UpdateCommand | undefined;
  /** Whether nothing has been built yet. */
  readonly blank: boolean;
  readonly fields: readonly SampledField[];
  readonly onFix: (fix: AdviceFix) => void;
}

async function askServer(
  target: Target,
  command: UpdateCommand,
  signal: AbortSignal,
): Promise<Advice[]> {
  const collation = command.collation && encode(command.collation);
  const answers = await Promise.all(
    missingArrayProbes(command).map(async ({ filter, advice }) => {
      const { value } = await call(
        'documents/count',
        { ...target, query: { filter: encode(filter), collation }, exact: false },
        { signal },
      );
      return value > 0 ? [advice(formatCount(value))] : [];
    }),
  );
  return answers.flat();
}

export function UpdateAdvice({
  target,
  command,
  blank,
  fields,
  onFix,
}: UpdateAdviceProps): ReactNode {
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  const settled = useSettled(command);
  const advice = useMemo(
    () => [
      // Under $ne, a value of the wrong type lets the update reach the very document that it should spare.
      ...(settled ? valueTypeAdvice(settled.filter, { fields, uuidOrder }) : []),
      ...(settled || blank ? adviseOnUpdate(settled, { fields, uuidOrder }) : []),
    ],
    [settled, blank, fields, uuidOrder],
  );
  // A count that fails or times out just gives no hint, since the preview reports real errors.
  const { value, busy, error } = useLoaded(
    useCallback(
      async (signal) => (settled ? askServer(target, settled, signal) : []),
      [target, settled],
    ),
  );
  const answered = busy || error ? [] : (value ?? []);
  return (
    <Hints advice={[...answered, ...advice]} onFix={(fix) => settled === command && onFix(fix)} />
  );
}
