import { type ReactNode, useMemo, useState } from 'react';
import type { BsonDocument } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { errorMessage } from '../../../core/errors';
import {
  type IndexForm,
  type IndexKey,
  indexSpecification,
  KEY_KINDS,
  NEW_INDEX,
} from '../../../core/indexes';
import type { SampledField } from '../../../core/query/sampled-fields';
import { printDocument } from '../../../core/syntax';
import { useConnection } from '../../state/connections';
import { useFields } from '../../state/fields/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import { reportFailure } from '../../state/jobs';
import { buildIndex } from '../../state/writes/index-builds';
import { Checkbox, Field, Select, TextInput } from '../../ui/Controls';
import { Notice } from '../../ui/Feedback';
import { openDialog } from '../../ui/overlays';
import { Rows } from '../../ui/Rows';
import { ActionDialog } from '../../widgets/ActionDialog';
import { FieldPicker } from '../../widgets/builder/FieldPicker';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { CodeView } from '../../widgets/code/Code';
import { CodeInput } from '../../widgets/code/CodeInput';
import { FixedDateNotice } from '../../widgets/FixedDateNotice';

const KINDS = Object.entries(KEY_KINDS).map(([value, { label }]) => ({
  value: value as IndexKey['kind'],
  label,
}));

export function createIndex(target: Target, form = NEW_INDEX): void {
  void openDialog((close) => <CreateIndexDialog target={target} initial={form} onClose={close} />);
}

/** Settles when the build ends, or once it is clear that it will take a while. */
function startBuild(target: Target, form: IndexForm, specification: BsonDocument): Promise<void> {
  return new Promise((resolve, reject) => {
    let inBackground = false;
    const leave = (): void => {
      inBackground = true;
      resolve();
    };
    buildIndex(target, specification, leave).then(resolve, (error: unknown) => {
      const edit = { label: 'Edit the index', run: (): void => createIndex(target, form) };
      if (inBackground) reportFailure(`The index on ${target.collection}`, error, edit);
      else reject(error);
    });
  });
}

interface CreateIndexDialogProps {
  readonly target: Target;
  readonly initial: IndexForm;
  readonly onClose: () => void;
}

function CreateIndexDialog({ target, initial, onClose }: CreateIndexDialogProps): ReactNode {
  const [form, setForm] = useState(initial);
  const fields = useFields(target);
  const production = useConnection(target.connectionId)?.production;

  const change = (part: Partial<IndexForm>): void => setForm({ ...form, ...part });
  const { specification, problem } = useMemo((): {
    specification?: BsonDocument;
    problem?: string;
  } => {
    try {
      return { specification: indexSpecification(form) };
    } catch (error) {
      return { problem: errorMessage(error) };
    }
  }, [form]);
  const expires = form.expireAfterSeconds.trim() !== '';

  return (
    <ActionDialog
      title="Create an index"
      action="Create index"
      width={580}
      ready={specification !== undefined}
      mustType={expires || (production && specification) ? target.collection : undefined}
      run={async () => specification && startBuild(target, form, specification)}
      onClose={() => onClose()}
    >
      <TargetLine target={target} />
      <IndexKeys form={form} change={change} fields={fields} />
      <IndexOptions form={form} change={change} fields={fields} />
      {expires && (
        <Notice tone="warning">
          MongoDB will delete every document whose date is older than this, from now on. That cannot
          be undone.
        </Notice>
      )}
      <FixedDateNotice noun="index" stored={specification} />
      {specification ? (
        <CodeView boxed label="Index specification" text={printDocument(specification, 'shell')} />
      ) : (
        <p className="caption">{problem}</p>
      )}
    </ActionDialog>
  );
}

interface IndexKeysProps {
  readonly form: IndexForm;
  readonly change: (part: Partial<IndexForm>) => void;
  readonly fields: readonly SampledField[];
}

function IndexKeys({ form, change, fields }: IndexKeysProps): ReactNode {
  return (
    <Rows<IndexKey>
      noun="key"
      rows={form.keys}
      blank={{ field: '', kind: 'ascending' }}
      onChange={(keys) => change({ keys })}
    >
      {(key, setKey, number) => (
        <>
          <FieldPicker
            className="grow"
            opensOnRequest
            label={`Key ${number}`}
            fields={fields}
            value={key.field}
            onChange={(field) => setKey({ ...key, field })}
          />
          <Select
            aria-label={`Kind of key ${number}`}
            value={key.kind}
            options={KINDS}
            onChange={(kind) => setKey({ ...key, kind })}
          />
        </>
      )}
    </Rows>
  );
}

interface IndexOptionsProps {
  readonly form: IndexForm;
  readonly change: (part: Partial<IndexForm>) => void;
  readonly fields: readonly SampledField[];
}

function IndexOptions({ form, change, fields }: IndexOptionsProps): ReactNode {
  const vocabulary = useVocabulary(fields, 'query');
  const code = (
    label: string,
    part: 'partialFilter' | 'collation' | 'wildcardProjection',
    placeholder: string,
  ): ReactNode => (
    <Field label={label} className="grow">
      <CodeInput
        label={label}
        placeholder={placeholder}
        vocabulary={vocabulary}
        value={form[part]}
        onChange={(text) => change({ [part]: text })}
      />
    </Field>
  );
  return (
    <>
      <div className="row" style={{ gap: 18 }}>
        <Checkbox checked={form.unique} onChange={(unique) => change({ unique })}>
          Unique
        </Checkbox>
        <Checkbox checked={form.sparse} onChange={(sparse) => change({ sparse })}>
          Sparse: skip documents without the field
        </Checkbox>
      </div>
      <div className="row" style={{ gap: 12 }}>
        <Field label="Name" className="grow">
          <TextInput
            placeholder="Named after its keys"
            value={form.name}
            onChange={(name) => change({ name })}
          />
        </Field>
        <Field label="Time to live, in seconds" className="grow">
          <TextInput
            placeholder="Documents never expire"
            value={form.expireAfterSeconds}
            onChange={(expireAfterSeconds) => change({ expireAfterSeconds })}
          />
        </Field>
      </div>
      <div className="row" style={{ gap: 12, alignItems: 'start' }}>
        {code('Partial filter', 'partialFilter', '{ status: "open" }')}
        {code('Collation', 'collation', '{ locale: "en", strength: 2 }')}
      </div>
      {form.keys.some(({ kind }) => kind === 'wildcard') &&
        code('Wildcard projection', 'wildcardProjection', '{ attributes: 1 }')}
    </>
  );
}
