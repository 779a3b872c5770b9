import type { ReactNode } from 'react';
import { LOAD_MODES } from '../../../core/transfer';
import { Checkbox, Field, TextInput } from '../../ui/Controls';
import { ErrorNotice } from '../../ui/Feedback';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { UndoPromise } from '../../widgets/UndoPromise';
import { SelectField } from './SelectField';
import styles from './Transfer.module.css';
import type { LoadDestination } from './use-load-destination';

const ON_ERROR = { report: 'Report it and go on', stop: 'Stop there' };

interface LoadSettingsProps {
  readonly load: LoadDestination;
  /** Whether the source has indexes and options to bring. */
  readonly hasStructure: boolean;
  /** Fields that stand before the others. */
  readonly children?: ReactNode;
}

export function LoadSettings({ load, hasStructure, children }: LoadSettingsProps): ReactNode {
  const { form, change, plan, problem, production, target } = load;
  const { collection } = target;
  return (
    <>
      <div className={`${styles.settings} ${styles.wide}`}>
        {children}
        <SelectField
          label="Mode"
          labels={LOAD_MODES}
          value={form.mode}
          onChange={(mode) => change({ mode })}
        />
        {form.mode !== 'insert' && (
          <Field label="Key fields">
            <TextInput
              mono
              placeholder="sku, address.zip"
              title="With commas between. An index on them makes this fast."
              value={form.key}
              onChange={(key) => change({ key })}
            />
          </Field>
        )}
        <SelectField
          label="If a record is rejected"
          labels={ON_ERROR}
          value={form.stopsAtError ? 'stop' : 'report'}
          onChange={(chosen) => change({ stopsAtError: chosen === 'stop' })}
        />
        {production && (
          <Field label={`Type ${collection} to confirm`}>
            <TextInput mono value={form.typed} onChange={(typed) => change({ typed })} />
          </Field>
        )}

        <Checkbox
          checked={form.keepsUndo && !plan?.noUndo}
          disabled={plan?.noUndo !== undefined}
          onChange={(keepsUndo) => change({ keepsUndo })}
        >
          Keep in undo history
        </Checkbox>
        {hasStructure && (
          <Checkbox
            checked={form.withStructure && plan?.empty !== false}
            disabled={plan?.empty === false}
            title="Only into an empty collection"
            onChange={(withStructure) => change({ withStructure })}
          >
            With indexes and options
          </Checkbox>
        )}
      </div>
      {problem && <ErrorNotice error={problem} />}
      {(plan?.noUndo ?? plan?.partialUndo ?? plan?.weaker) && <UndoPromise {...plan} />}
    </>
  );
}

export function Destination({
  load: { target, plan },
}: {
  readonly load: LoadDestination;
}): ReactNode {
  return (
    <>
      Into <TargetLine target={target} />
      {plan && !plan.exists && <span className={styles.fixed}>(new)</span>}
    </>
  );
}
