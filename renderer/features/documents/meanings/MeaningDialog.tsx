import { Fragment, type ReactNode, useCallback, useMemo, useState } from 'react';
import { type BsonValue, valuesEqual } from '../../../../core/bson';
import type { Target } from '../../../../core/contract';
import { previewValue } from '../../../../core/display';
import { DocentError, errorMessage, rethrowUnless } from '../../../../core/errors';
import { MEANING_KINDS, type ValueMeaning } from '../../../../core/meanings/meaning';
import type { suggestMeaning } from '../../../../core/meanings/suggest';
import { printValue } from '../../../../core/syntax';
import { call, reportError } from '../../../state/api';
import { loadProject } from '../../../state/csharp/project';
import type { CSharpTasks } from '../../../state/csharp/tasks';
import { askCSharpWorker } from '../../../state/csharp/worker';
import { getMeanings, setMeaning } from '../../../state/meanings/store';
import { useSettings } from '../../../state/settings';
import { useLoaded } from '../../../state/use-request';
import { getTab } from '../../../state/workspace';
import { Button } from '../../../ui/Button';
import { Checkbox, Field, Select, TextInput } from '../../../ui/Controls';
import { classes } from '../../../ui/classes';
import { Notice } from '../../../ui/Feedback';
import { ActionDialog } from '../../../widgets/ActionDialog';
import { showMeant } from '../../../widgets/values/Meant';
import styles from './MeaningDialog.module.css';
import {
  EMPTY_MEANING_FORM,
  type MeaningDialogInput,
  readMeaningForm,
  toMeaningForm,
} from './meaning-form';

const PREVIEWED = 4;
const LONGEST_PREVIEW = 60;
const CLASS_SAMPLE_SIZE = 20;

const KINDS = [
  { value: 'stored', label: 'As stored' },
  ...Object.entries(MEANING_KINDS).map(([value, { label }]) => ({ value, label })),
] as readonly { value: MeaningDialogInput['kind']; label: string }[];

interface MeaningDialogProps {
  readonly tabId: string;
  readonly target: Target;
  readonly path: string;
  /** Those of the rows on screen. */
  readonly values: readonly BsonValue[];
  readonly current: ValueMeaning | undefined;
  readonly suggested: ReturnType<typeof suggestMeaning>;
  readonly onClose: () => void;
}

/** Asks the classes of the project folder, and those that were pasted into this tab. */
async function askClasses(
  tabId: string,
  target: Target,
  path: string,
  signal: AbortSignal,
): Promise<ReturnType<CSharpTasks['meaning']>> {
  const text = getTab(tabId)?.texts?.csharp ?? '';
  const { files } = await loadProject(signal);
  if (files === 0 && text.trim() === '') return undefined;
  const sample = await call('documents/sample', { ...target, size: CLASS_SAMPLE_SIZE }, { signal });
  return askCSharpWorker('meaning', { text, sample, path, collection: target.collection });
}

/** The keys of another field on this connection are likely to be this one's too. */
function firstForm({ target, current, suggested }: MeaningDialogProps): MeaningDialogInput {
  const keys = getMeanings().findLast(
    (each) => each.meaning.kind === 'encrypted' && each.target.connectionId === target.connectionId,
  )?.meaning;
  const chosen = current
    ? toMeaningForm(current)
    : suggested?.kind === 'encrypted'
      ? suggested
      : suggested && toMeaningForm(suggested);
  return { ...EMPTY_MEANING_FORM, ...(keys && toMeaningForm(keys)), kind: 'stored', ...chosen };
}

export function MeaningDialog(props: MeaningDialogProps): ReactNode {
  const { tabId, target, path, values, current, suggested, onClose } = props;
  const display = useSettings();
  const [entered, setEntered] = useState<MeaningDialogInput>();
  const { value: declared } = useLoaded(
    useCallback((signal) => askClasses(tabId, target, path, signal), [tabId, target, path]),
  );
  const [first] = useState(() => firstForm(props));
  const form = useMemo(
    () =>
      entered ?? (declared && !current ? { ...first, ...toMeaningForm(declared.meaning) } : first),
    [entered, declared, current, first],
  );
  const change = (part: Partial<MeaningDialogInput>): void => setEntered({ ...form, ...part });
  const { meaning, problem } = useMemo(() => {
    try {
      return { meaning: readMeaningForm(form, target) };
    } catch (error) {
      rethrowUnless(error, DocentError);
      return { problem: errorMessage(error) };
    }
  }, [form, target]);
  const source =
    declared?.meaning.kind === form.kind
      ? `the class ${declared.name}`
      : suggested?.kind === form.kind && 'the data';
  const examples = values
    .filter((value, at) => values.findIndex((other) => valuesEqual(value, other)) === at)
    .slice(0, PREVIEWED);
  return (
    <ActionDialog
      title={`Show ${path} as`}
      action="Apply"
      width={560}
      ready={!problem}
      run={() => setMeaning(target, path, meaning)}
      onClose={onClose}
    >
      <Field
        label="Form"
        help={`${source && !current ? `Suggested by ${source}. ` : ''}Docent remembers it for ${target.collection}. Nothing that is stored changes.`}
      >
        <Select
          value={form.kind}
          options={KINDS}
          onChange={(kind) =>
            change({
              ...(declared?.meaning.kind === kind && toMeaningForm(declared.meaning)),
              kind,
            })
          }
        />
      </Field>
      <KindInputs form={form} change={change} />
      {problem ? (
        <Notice tone="info">{problem}</Notice>
      ) : (
        examples.length > 0 && (
          <section aria-label="Preview" className={styles.preview}>
            <h3 className="heading">Stored</h3>
            <h3 className="heading">Shown</h3>
            {examples.map((value) => {
              const stored = previewValue(value, display, LONGEST_PREVIEW);
              return (
                <Fragment key={printValue(value, 'canonical')}>
                  <code className="truncate muted">{stored}</code>
                  <code>
                    {(meaning && showMeant(value, meaning, display)) ?? (
                      <span className="muted">{stored}</span>
                    )}
                  </code>
                </Fragment>
              );
            })}
          </section>
        )
      )}
    </ActionDialog>
  );
}

function KindInputs({
  form,
  change,
}: {
  readonly form: MeaningDialogInput;
  readonly change: (part: Partial<MeaningDialogInput>) => void;
}): ReactNode {
  const { kind, places, members, flags, keyFile, keyVault } = form;
  if (kind === 'scaled')
    return (
      <Field label="Decimal places" help="With 4 places, 299900 is 29.99.">
        <TextInput mono value={places} onChange={(text) => change({ places: text.trim() })} />
      </Field>
    );
  if (kind === 'enum')
    return (
      <>
        <Field label="Names" help="One on each line, as in Paid = 2, or a pasted C# enum.">
          <textarea
            className={classes('mono', styles.members)}
            rows={5}
            spellCheck={false}
            value={members}
            onChange={({ target: { value } }) =>
              change({ members: value, flags: flags || value.includes('[Flags]') })
            }
          />
        </Field>
        <Checkbox checked={flags} onChange={(on) => change({ flags: on })}>
          A value may combine several names ([Flags])
        </Checkbox>
      </>
    );
  if (kind !== 'encrypted') return null;
  const browse = (): void =>
    void call('meanings/choose-key', undefined).then(
      (file) => file && change({ keyFile: file }),
      reportError,
    );
  return (
    <>
      <div className={classes('row', styles.file)}>
        <Field label="Local master key file" className="grow">
          <TextInput
            mono
            readOnly
            value={keyFile}
            placeholder="96 bytes: as they are, in Base64 or in hex"
            onChange={browse}
            onClick={browse}
          />
        </Field>
        <Button onClick={browse}>Choose…</Button>
      </div>
      <Field
        label="Key vault"
        help="Docent remembers where the key is, and never the key or any plain text."
      >
        <TextInput mono value={keyVault} onChange={(text) => change({ keyVault: text })} />
      </Field>
    </>
  );
}
