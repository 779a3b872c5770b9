import { ShieldOff, WandSparkles } from 'lucide-react';
import { type ReactNode, useCallback, useEffect, useMemo } from 'react';
import { type BsonDocument, decodeStored, diffDocuments, doc, encode } from '../../../core/bson';
import type { Tab, Validation } from '../../../core/contract';
import { problemIn, type TextProblem } from '../../../core/query';
import { validatorFor } from '../../../core/schema';
import { parseDocument, printDocument } from '../../../core/syntax';
import { call } from '../../state/api';
import { useCollectionKind } from '../../state/catalog';
import { getConnection, useConnection } from '../../state/connections';
import { readSchema } from '../../state/fields/read-schema';
import { useFields } from '../../state/fields/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import { runCommandJob } from '../../state/jobs';
import { useSettings } from '../../state/settings';
import { announceChange, isWithin, onDataChanged } from '../../state/target';
import { useAction, useLoaded } from '../../state/use-request';
import { getTab, setTabText, updateTab } from '../../state/workspace';
import { showReceipt } from '../../state/writes/receipt';
import { Button } from '../../ui/Button';
import { Select, type SelectOption } from '../../ui/Controls';
import { EmptyState, ErrorNotice, ErrorState } from '../../ui/Feedback';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { MonacoEditor } from '../../widgets/code/monaco/MonacoEditor';
import { confirmAction } from '../../widgets/confirm';
import { FixedDateNotice } from '../../widgets/FixedDateNotice';
import { Split } from '../../widgets/Split';
import { ConnectionUndoPromise } from '../../widgets/UndoPromise';
import { ChangeList } from '../../widgets/values/ChangeList';
import { FailingDocuments } from './FailingDocuments';

const LEVELS: readonly SelectOption<Validation['level']>[] = [
  { value: 'strict', label: 'Check every write' },
  { value: 'moderate', label: 'Skip documents that are already invalid' },
  { value: 'off', label: 'Check nothing' },
];

const ACTIONS: readonly SelectOption<Validation['action']>[] = [
  { value: 'error', label: 'Reject' },
  { value: 'warn', label: 'Only log' },
  { value: 'errorAndLog', label: 'Reject and log (MongoDB 8.1)' },
];

/** The tab keeps what differs from the server under these keys. */
const DRAFT_KEYS = ['validator', 'validationLevel', 'validationAction'];

function readValidator(text: string): { validator?: BsonDocument; problem?: TextProblem } {
  try {
    return { validator: parseDocument(text) };
  } catch (error) {
    return { problem: problemIn(text, error) };
  }
}

const WITHOUT_RULES: Readonly<Record<string, { title: string; detail: string }>> = {
  view: {
    title: 'A view has no validation rules',
    detail: 'Set them on the collection behind it.',
  },
  timeseries: {
    title: 'A time series has no validation rules',
    detail: 'MongoDB does not allow a validator on one.',
  },
};

export function ValidationSection({ tab }: { readonly tab: Tab }): ReactNode {
  const without = WITHOUT_RULES[useCollectionKind(tab.target) ?? ''];
  return without ? <EmptyState icon={ShieldOff} {...without} /> : <StoredRules tab={tab} />;
}

function StoredRules({ tab }: { readonly tab: Tab }): ReactNode {
  const { target } = tab;
  const { value, error, reload } = useLoaded(
    useCallback((signal) => call('validation/get', target, { signal }), [target]),
  );
  useEffect(() => onDataChanged((scope) => isWithin(target, scope) && reload()), [target, reload]);
  if (error) return <ErrorState error={error} />;
  return value ? (
    <ValidationEditor tab={tab} stored={value} />
  ) : (
    <EmptyState title="Reading the rules" />
  );
}

interface ValidationEditorProps {
  readonly tab: Tab;
  readonly stored: Validation;
}

function ValidationEditor({ tab, stored }: ValidationEditorProps): ReactNode {
  const { id, target } = tab;

  const readOnly = useConnection(target.connectionId)?.readOnly;
  const vocabulary = useVocabulary(useFields(target), 'query');
  const { text, validator, problem, level, action, changes } = useTypedRules(tab.texts, stored);
  const generation = useAction();

  const generate = (): Promise<void> =>
    generation.start(async (signal) =>
      setTabText(
        id,
        'validator',
        printDocument(validatorFor(await readSchema(target, signal)), 'shell'),
      ),
    );
  const apply = (): unknown =>
    validator && confirmRules(tab, { validator, level, action }, changes ?? []);

  const editor = (
    <>
      <MonacoEditor
        label="Validator"
        value={text}
        problem={problem}
        vocabulary={vocabulary}
        onChange={(typed) => setTabText(id, 'validator', typed)}
      />
      <FixedDateNotice flush noun="validator" stored={validator} />
      {generation.error && <ErrorNotice flush error={generation.error} />}
      {problem && <ErrorNotice flush error={problem} />}
    </>
  );
  return (
    <div className="pane">
      <div className="toolbar">
        <Button icon={WandSparkles} busy={generation.busy} onClick={generate}>
          Generate from the data
        </Button>
        {generation.busy && <Button onClick={generation.stop}>Stop</Button>}
        <span className="grow" />
        <Select
          aria-label="Level"
          title={`validationLevel: ${level}`}
          value={level}
          options={LEVELS}
          onChange={(value) => setTabText(id, 'validationLevel', value)}
        />
        <Select
          aria-label="Action"
          title={`validationAction: ${action}`}
          style={{ width: 96 }}
          value={action}
          options={ACTIONS}
          onChange={(value) => setTabText(id, 'validationAction', value)}
        />
        <Button disabled={changes?.length === 0} onClick={() => dropDraft(id)}>
          Revert
        </Button>
        <Button variant="primary" disabled={readOnly || !changes?.length} onClick={apply}>
          Apply…
        </Button>
      </div>
      <Split
        id="validator"
        label="the validator"
        at="left"
        side={editor}
        size={400}
        minSize={260}
        minMainSize={340}
      >
        <FailingDocuments target={target} validator={validator} />
      </Split>
    </div>
  );
}

const dropDraft = (id: string): void =>
  updateTab(id, (tab) => ({
    texts: Object.fromEntries(
      Object.entries(tab.texts).filter(([key]) => !DRAFT_KEYS.includes(key)),
    ),
  }));

interface TypedRules extends Pick<Validation, 'level' | 'action'> {
  readonly validator: BsonDocument;
}

function confirmRules(
  { id, target, texts }: Tab,
  { validator, level, action }: TypedRules,
  changes: ReturnType<typeof diffDocuments>,
): Promise<boolean> {
  const display = useSettings.getState();
  return confirmAction({
    title: 'Apply these rules?',
    action: 'Apply',
    width: 560,
    mustType: getConnection(target.connectionId)?.production ? target.collection : undefined,
    children: (
      <>
        <TargetLine target={target} />
        <ChangeList changes={changes} display={display} most={12} />
        <FixedDateNotice noun="validator" stored={validator} />
        <p>
          They hold for writes from now on, from every program. Stored documents are not changed.
        </p>
        <ConnectionUndoPromise connectionId={target.connectionId} />
      </>
    ),
    run: async () => {
      const receipt = await runCommandJob(
        `Applying the rules of ${target.collection}`,
        target,
        () => call('validation/set', { ...target, validator: encode(validator), level, action }),
      );
      // Rules that were typed meanwhile stay in the editor.
      if (DRAFT_KEYS.every((key) => getTab(id)?.texts[key] === texts[key])) dropDraft(id);
      announceChange(target, { keepsDocuments: true });
      showReceipt('The rules are in force.', receipt);
    },
  });
}

interface RulesDraft {
  readonly text: string;
  readonly validator: BsonDocument | undefined;
  readonly problem: TextProblem | undefined;
  readonly level: Validation['level'];
  readonly action: Validation['action'];
  readonly changes: ReturnType<typeof diffDocuments> | undefined;
}

/** The rules as the tab holds them, and how they differ from the stored ones. */
function useTypedRules(texts: Tab['texts'], stored: Validation): RulesDraft {
  const display = useSettings();
  const storedValidator = useMemo(() => decodeStored(stored.validator), [stored]);
  const text = texts.validator ?? printDocument(storedValidator, 'shell', display);
  const level = LEVELS.find(({ value }) => value === texts.validationLevel)?.value ?? stored.level;
  const action =
    ACTIONS.find(({ value }) => value === texts.validationAction)?.value ?? stored.action;
  const { validator, problem } = useMemo(() => readValidator(text), [text]);
  const changes =
    validator &&
    diffDocuments(
      doc({ validator: storedValidator, level: stored.level, action: stored.action }),
      doc({ validator, level, action }),
    );
  return { text, validator, problem, level, action, changes };
}
