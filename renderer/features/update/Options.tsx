import { Dices, SlidersHorizontal } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SampledField } from '../../../core/query/sampled-fields';
import { ID_GENERATORS, type UpdateModel, withInsertedId } from '../../../core/update';
import { changeForm } from '../../state/tab/update';
import { Button } from '../../ui/Button';
import { Checkbox, Segmented, Select } from '../../ui/Controls';
import { classes } from '../../ui/classes';
import { Badge } from '../../ui/Feedback';
import { openMenu } from '../../ui/overlays';
import { Popover } from '../../ui/Popover';
import type { BuilderState } from '../../widgets/builder/use-builder-state';
import { FormInput, type UpdateFormProps } from './FormInput';
import { SortKeys } from './SortKeys';
import styles from './Update.module.css';

const METHODS = [
  { value: 'updateMany', label: 'Many' },
  { value: 'updateOne', label: 'One' },
  { value: 'findOneAndUpdate', label: 'Find and modify' },
] as const;

const VERSIONS = [
  { value: 'before', label: 'Old document' },
  { value: 'after', label: 'New document' },
] as const;

const WRITE_CONCERNS = [
  { value: '', label: 'As the connection has it' },
  { value: '{ w: 1 }', label: 'The primary' },
  { value: '{ w: 1, j: true }', label: 'The primary, on disk' },
  { value: '{ w: "majority" }', label: 'A majority' },
  { value: '{ w: "majority", wtimeout: 10000 }', label: 'A majority, within 10 seconds' },
];

const RARE_PARTS = ['writeConcern', 'collation', 'hint'] as const;

function RareOptions(props: UpdateFormProps): ReactNode {
  const { writeConcern } = props.form;
  const isPreset = WRITE_CONCERNS.some(({ value }) => value === writeConcern);
  return (
    <div className={styles.options}>
      <div className={styles.text}>
        <span>Confirmed by</span>
        <Select
          className="grow"
          aria-label="Confirmed by"
          value={writeConcern}
          options={[
            ...WRITE_CONCERNS,
            ...(isPreset ? [] : [{ value: writeConcern, label: 'As typed' }]),
          ]}
          onChange={(text) => changeForm(props.tab.id, { writeConcern: text })}
        />
      </div>
      <FormInput {...props} part="writeConcern" placeholder="{ w: 2, j: true }" />
      <FormInput {...props} part="collation" placeholder='{ locale: "en", strength: 2 }' />
      <FormInput {...props} part="hint" placeholder="Index name or keys" />
      <p className="caption">The collation and the hint go with the filter, in every section.</p>
    </div>
  );
}

export function OptionsBar({
  draft,
  ...props
}: UpdateFormProps & { readonly draft: BuilderState<UpdateModel> }): ReactNode {
  const { tab, form, problems } = props;
  const given = RARE_PARTS.filter((part) => form[part].trim() !== '');
  const ids = Object.entries(ID_GENERATORS).map(([label, generate]) => ({
    label,
    run: () => draft.change(withInsertedId(draft.model, generate())),
  }));
  const options = (
    <Button
      small
      variant="quiet"
      icon={SlidersHorizontal}
      aria-label="Options"
      title="Write concern, collation and hint"
    >
      <span className={styles.roomy}>Options</span>
      {given.length > 0 && (
        <Badge tone={given.some((part) => problems[part]) ? 'danger' : 'info'}>
          {given.length}
        </Badge>
      )}
    </Button>
  );
  return (
    <div className={classes('toolbar', styles.bar)}>
      <Segmented
        label="How many to update"
        value={form.method}
        options={METHODS}
        onChange={(method) => changeForm(tab.id, { method })}
      />
      <Checkbox
        title="Insert a document when none matches"
        checked={form.upsert}
        onChange={(upsert) => changeForm(tab.id, { upsert })}
      >
        Upsert
      </Checkbox>
      {form.upsert && (
        <Button
          small
          icon={Dices}
          aria-haspopup="menu"
          title="Generate the _id that an inserted document gets"
          disabled={draft.model.pipeline !== undefined || draft.stale !== undefined}
          onClick={({ currentTarget }) => openMenu(currentTarget, ids)}
        >
          New _id
        </Button>
      )}
      <span className="grow" />
      <Popover label="Update options" trigger={options} align="end" width={400}>
        {() => <RareOptions {...props} />}
      </Popover>
    </div>
  );
}

/** Which match a find-and-modify takes, and which version of it is shown. */
export function FindOptions({
  tab,
  form,
  fields,
}: UpdateFormProps & { readonly fields: readonly SampledField[] }): ReactNode {
  return (
    <div className={styles.finding}>
      <div className={styles.option}>
        <span>Take the first{form.sort.length > 0 ? ', by' : ' match'}</span>
        <SortKeys
          keys={form.sort}
          scope={{ fields }}
          onChange={(sort) => changeForm(tab.id, { sort })}
        />
      </div>
      <div className={styles.option}>
        <span>Show the</span>
        <Segmented
          label="The version to show"
          value={form.returnDocument}
          options={VERSIONS}
          onChange={(returnDocument) => changeForm(tab.id, { returnDocument })}
        />
      </div>
    </div>
  );
}
