import { type ReactNode, useMemo, useRef } from 'react';
import { type AdviceFix, adviseOnFilter } from '../../../../core/advice';
import type { BsonDocument } from '../../../../core/bson';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { useSettings } from '../../../state/settings';
import { useSettled } from '../../../state/use-settled';
import { Hints } from '../../../widgets/Hints';

interface FilterAdviceProps {
  readonly filter: BsonDocument | undefined;
  readonly fields: readonly SampledField[];
  readonly onFix: (fix: AdviceFix) => void;
}

export function FilterAdvice({ filter, fields, onFix }: FilterAdviceProps): ReactNode {
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  // Hints stay while the text is unfinished, so that typing does not move the rows below them.
  const lastValid = useRef(filter);
  lastValid.current = filter ?? lastValid.current;
  const settled = useSettled(lastValid.current);
  const advice = useMemo(
    () => (settled ? adviseOnFilter(settled, { fields, uuidOrder }) : []),
    [settled, fields, uuidOrder],
  );
  // A fix made for an earlier filter would undo what was typed since.
  return <Hints advice={advice} onFix={(fix) => settled === filter && onFix(fix)} />;
}
