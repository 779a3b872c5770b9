import { type ReactNode, useMemo, useState } from 'react';
import { type BsonType, pathPrefixes, splitPath, TYPE_LABELS } from '../../../../core/bson';
import type { DisplaySettings } from '../../../../core/display';
import { DocentError, errorMessage, rethrowUnless } from '../../../../core/errors';
import { parseForColumn } from '../../../../core/meanings/convert';
import { meaningForType, type ValueMeaning } from '../../../../core/meanings/meaning';
import {
  CONVERTIBLE_TYPES,
  type ColumnChange,
  planColumnChange,
} from '../../../../core/update/column-change';
import { reportError } from '../../../state/api';
import { useMeanings } from '../../../state/meanings/store';
import type { SharedDialogProps } from '../../../state/screens';
import { useSettings } from '../../../state/settings';
import { showVisit } from '../../../state/tab/navigation';
import { runUpdate } from '../../../state/writes/run-update';
import { Field, Segmented, Select, TextInput } from '../../../ui/Controls';
import { Dialog } from '../../../ui/Dialog';
import { Notice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { MeaningMark } from '../../../widgets/values/Meant';
import { TypePicker } from '../../../widgets/values/Value';
import { UpdateEffect } from '../effect/UpdateEffect';
import styles from './ColumnDialog.module.css';
import { LeftOut } from './LeftOut';

type Kind = ColumnChange['kind'];

const VERBS: Readonly<Record<Kind, string>> = {
  set: 'Set',
  convert: 'Convert',
  rename: 'Rename',
  remove: 'Remove',
};

interface ChangeInput {
  readonly text: string;
  readonly type: BsonType;
}

function readChange(
  kind: Kind,
  { text, type }: ChangeInput,
  display: DisplaySettings,
  meaning: ValueMeaning | undefined,
): ColumnChange {
  if (kind === 'set') return { kind, value: parseForColumn(text, type, meaning, display) };
  if (kind === 'convert') return { kind, to: type };
  return kind === 'rename' ? { kind, to: text } : { kind };
}

function explainLeftOut(kind: Kind, { text, type }: ChangeInput): string {
  if (kind === 'rename') return `${text} exists there already`;
  if (kind === 'set') return 'the field has no document to go into there';
  return `the value cannot become ${TYPE_LABELS[type]} without loss`;
}

/** Changes one field in the selected documents or in all matches, as an update like any other. */
export function ColumnDialog(props: SharedDialogProps<'changeColumn'>): ReactNode {
  const { tabId, target, path, kind, usualType, matches, selection, caveat, onClose } = props;
  const display = useSettings();
  const [scope, setScope] = useState<'selection' | 'matches'>(
    selection?.isMeant ? 'selection' : 'matches',
  );
  const [input, setInput] = useState<ChangeInput>({
    text: kind === 'rename' ? path : '',
    type: kind !== 'convert' ? usualType : usualType === 'string' ? 'int32' : 'string',
  });
  const meaning = useMeanings(target)?.(splitPath(path));
  const { plan, problem } = useMemo(() => {
    try {
      const reach = scope === 'selection' && selection ? { filter: selection.filter } : matches;
      return { plan: planColumnChange(reach, path, readChange(kind, input, display, meaning)) };
    } catch (error) {
      rethrowUnless(error, DocentError);
      return { problem: errorMessage(error) };
    }
  }, [scope, selection, matches, path, kind, input, display, meaning]);
  const scopes = [
    { value: 'selection', label: `${plural(selection?.count ?? 0, 'selected document')}` },
    { value: 'matches', label: matches.filter.fields.length > 0 ? 'All matches' : 'All documents' },
  ] as const;
  return (
    <Dialog
      title={`${VERBS[kind]} ${path}`}
      width={680}
      onClose={onClose}
      onSubmit={() => plan && runUpdate(target, plan.command).catch(reportError)}
    >
      <TargetLine target={target} />
      <div className={styles.form}>
        <ChangeFields kind={kind} input={input} onChange={setInput} />
        {kind === 'set' &&
          meaning &&
          meaning.kind !== 'encrypted' &&
          meaningForType(meaning, input.type) && <MeaningMark meaning={meaning} />}
        {selection && (
          <Segmented
            label="Documents to change"
            value={scope}
            options={scopes}
            onChange={setScope}
          />
        )}
      </div>
      {scope === 'matches' && caveat && <Notice tone="warning">{caveat}</Notice>}
      {plan?.leftOut && (
        <LeftOut
          target={target}
          path={kind === 'set' ? (pathPrefixes(path)[0] ?? path) : path}
          scope={{ ...plan.command, filter: plan.leftOut }}
          reason={explainLeftOut(kind, input)}
          onShow={(query) => {
            onClose();
            showVisit(tabId, { target, query });
          }}
        />
      )}
      <div className={styles.effect}>
        <UpdateEffect target={target} command={plan?.command} blockedBy={problem} />
      </div>
    </Dialog>
  );
}

interface ChangeFieldsProps {
  readonly kind: Kind;
  readonly input: ChangeInput;
  readonly onChange: (input: ChangeInput) => void;
}

function ChangeFields({ kind, input, onChange }: ChangeFieldsProps): ReactNode {
  const setType = (type: BsonType): void => onChange({ ...input, type });
  if (kind === 'remove') return null;
  if (kind === 'convert') {
    const options = CONVERTIBLE_TYPES.map((value) => ({ value, label: TYPE_LABELS[value] }));
    return (
      <Field label="New type" className="grow">
        <Select value={input.type} options={options} onChange={setType} />
      </Field>
    );
  }
  return (
    <>
      <Field label={kind === 'set' ? 'New value' : 'New name'} className="grow">
        <TextInput
          mono
          autoFocus
          value={input.text}
          onFocus={({ target }) => target.select()}
          onChange={(text) => onChange({ ...input, text })}
        />
      </Field>
      {kind === 'set' && <TypePicker value={input.type} onChange={setType} />}
    </>
  );
}
