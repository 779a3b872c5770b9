import { type ComponentType, type ReactNode, useMemo } from 'react';
import type { BsonValue } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import {
  GROUP_FORM,
  type GroupStage,
  type GroupTotal,
  LOOKUP_FORM,
  type LookupStage,
  PROJECT_FORM,
  type ProjectedField,
  readForm,
  SORT_FORM,
  type SortStageKey,
  type StageForm,
  TOTALS,
  UNWIND_FORM,
  type UnwindStage,
} from '../../../core/pipeline';
import type { SampledField } from '../../../core/query/sampled-fields';
import { useKnownCollections } from '../../state/catalog';
import { useFields } from '../../state/fields/sampled-fields';
import { Checkbox, Field, Select, TextInput, toOptions } from '../../ui/Controls';
import { Rows } from '../../ui/Rows';
import { FieldPicker } from '../../widgets/builder/FieldPicker';
import styles from './Aggregate.module.css';

interface FormProps<Model> {
  readonly body: Model;
  readonly target: Target;
  readonly fields: readonly SampledField[];
  readonly onChange: (body: Model) => void;
}

/** Returns nothing if the form cannot show every part of the stage. */
type StageFormRenderer = (props: FormProps<BsonValue>) => ReactNode;

function stageFormRenderer<Model>(
  form: StageForm<Model>,
  View: ComponentType<FormProps<Model>>,
): StageFormRenderer {
  return ({ body, onChange, ...rest }) => {
    const model = readForm(form, body);
    return (
      model && <View {...rest} body={model} onChange={(changed) => onChange(form.write(changed))} />
    );
  };
}

const TOTAL_OPTIONS = toOptions(TOTALS);
const DIRECTIONS = toOptions({ ascending: 'ascending', descending: 'descending' });
const ACTIONS = toOptions({ keep: 'keep', hide: 'hide', copy: 'copy from' });

function GroupForm({ body, fields, onChange }: FormProps<GroupStage>): ReactNode {
  return (
    <>
      <h3 className="heading">
        {body.keys.length > 0 ? 'Group by' : 'All documents as one group'}
      </h3>
      <Rows
        noun="key"
        rows={body.keys}
        blank=""
        fewest={0}
        onChange={(keys) => onChange({ ...body, keys })}
      >
        {(key, change, number) => (
          <FieldPicker
            className="grow"
            label={`Key ${number}`}
            fields={fields}
            value={key}
            onChange={change}
          />
        )}
      </Rows>
      <h3 className="heading">For each group</h3>
      <Rows<GroupTotal>
        noun="total"
        rows={body.totals}
        blank={{ name: '', kind: '$sum', field: '' }}
        fewest={0}
        onChange={(totals) => onChange({ ...body, totals })}
      >
        {(total, change, number) => (
          <>
            <TextInput
              mono
              className="grow"
              aria-label={`Name of total ${number}`}
              placeholder="name"
              value={total.name}
              onChange={(name) => change({ ...total, name })}
            />
            <Select
              aria-label={`Kind of total ${number}`}
              value={total.kind}
              options={TOTAL_OPTIONS}
              onChange={(kind) => change({ ...total, kind })}
            />
            {total.kind !== 'count' && (
              <FieldPicker
                className="grow"
                label={`Field of total ${number}`}
                fields={fields}
                value={total.field}
                onChange={(field) => change({ ...total, field })}
              />
            )}
          </>
        )}
      </Rows>
    </>
  );
}

function SortForm({ body, fields, onChange }: FormProps<readonly SortStageKey[]>): ReactNode {
  return (
    <Rows<SortStageKey>
      noun="field"
      rows={body}
      blank={{ field: '', direction: 'ascending' }}
      onChange={onChange}
    >
      {(key, change, number) => (
        <>
          <FieldPicker
            className="grow"
            label={`Field ${number}`}
            fields={fields}
            value={key.field}
            onChange={(field) => change({ ...key, field })}
          />
          <Select
            aria-label={`Direction ${number}`}
            value={key.direction}
            options={DIRECTIONS}
            onChange={(direction) => change({ ...key, direction })}
          />
        </>
      )}
    </Rows>
  );
}

function ProjectForm({ body, fields, onChange }: FormProps<readonly ProjectedField[]>): ReactNode {
  return (
    <Rows<ProjectedField>
      noun="field"
      rows={body}
      blank={{ field: '', action: 'keep', source: '' }}
      onChange={onChange}
    >
      {(row, change, number) => (
        <>
          <FieldPicker
            className="grow"
            label={`Field ${number}`}
            fields={fields}
            value={row.field}
            onChange={(field) => change({ ...row, field })}
          />
          <Select
            aria-label={`Action ${number}`}
            value={row.action}
            options={ACTIONS}
            onChange={(action) => change({ ...row, action })}
          />
          {row.action === 'copy' && (
            <FieldPicker
              className="grow"
              label={`Source ${number}`}
              fields={fields}
              value={row.source}
              onChange={(source) => change({ ...row, source })}
            />
          )}
        </>
      )}
    </Rows>
  );
}

function UnwindForm({ body, fields, onChange }: FormProps<UnwindStage>): ReactNode {
  return (
    <>
      <div className={styles.pairs}>
        <Field label="Array">
          <FieldPicker
            label="Array"
            fields={fields}
            value={body.field}
            onChange={(field) => onChange({ ...body, field })}
          />
        </Field>
        <Field label="Put each element's index in">
          <TextInput
            mono
            placeholder="optional"
            value={body.indexField}
            onChange={(indexField) => onChange({ ...body, indexField })}
          />
        </Field>
      </div>
      <Checkbox checked={body.keepEmpty} onChange={(keepEmpty) => onChange({ ...body, keepEmpty })}>
        Keep documents whose array is empty, null or missing
      </Checkbox>
    </>
  );
}

function LookupForm({ body, target, fields, onChange }: FormProps<LookupStage>): ReactNode {
  const { connectionId, database } = target;
  const known = useKnownCollections().targets.filter(
    (other) => other.connectionId === connectionId && other.database === database,
  );
  const names = [...new Set(['', body.from, ...known.map(({ collection }) => collection)])];
  const foreign = useMemo(() => ({ ...target, collection: body.from }), [target, body.from]);
  const foreignFields = useFields(foreign, body.from !== '');
  return (
    <div className={styles.pairs}>
      <Field label="Join with">
        <Select
          value={body.from}
          options={names.map((name) => ({ value: name, label: name || 'Choose a collection' }))}
          onChange={(from) =>
            onChange({ ...body, from, as: body.as === body.from ? from : body.as })
          }
        />
      </Field>
      <Field label="Put the matches in">
        <TextInput mono value={body.as} onChange={(as) => onChange({ ...body, as })} />
      </Field>
      <Field label="Where this field">
        <FieldPicker
          label="Where this field"
          fields={fields}
          value={body.localField}
          onChange={(localField) => onChange({ ...body, localField })}
        />
      </Field>
      <Field label="Equals its field">
        <FieldPicker
          label="Equals its field"
          fields={foreignFields}
          value={body.foreignField}
          onChange={(foreignField) => onChange({ ...body, foreignField })}
        />
      </Field>
    </div>
  );
}

export const FORMS: Readonly<Record<string, StageFormRenderer | undefined>> = {
  $group: stageFormRenderer(GROUP_FORM, GroupForm),
  $sort: stageFormRenderer(SORT_FORM, SortForm),
  $project: stageFormRenderer(PROJECT_FORM, ProjectForm),
  $unwind: stageFormRenderer(UNWIND_FORM, UnwindForm),
  $lookup: stageFormRenderer(LOOKUP_FORM, LookupForm),
};
