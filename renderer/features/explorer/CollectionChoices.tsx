import type { ReactNode } from 'react';
import type { CollectionForm } from '../../../core/writes/collection-form';
import { Field, Select, TextInput, toOptions } from '../../ui/Controls';

const KINDS = toOptions({
  plain: 'Ordinary',
  capped: 'Capped',
  timeseries: 'Time series',
  clustered: 'Clustered',
});
const GRANULARITIES = toOptions({ seconds: 'Seconds', minutes: 'Minutes', hours: 'Hours' });

const KIND_HELP: Readonly<Record<CollectionForm['kind'], string>> = {
  plain: 'To have documents expire, add a TTL index afterwards.',
  capped: 'When it is full, the server deletes its oldest documents.',
  timeseries:
    'It stores measurements compactly. They cannot be edited one by one. It needs MongoDB 5.0.',
  clustered: 'Its documents are stored in the order of _id. It needs MongoDB 5.3.',
};

type TypedChoice = Exclude<keyof CollectionForm, 'kind' | 'granularity'>;

/** The options of a new collection. */
export function CollectionChoices({
  form,
  onChange,
}: {
  readonly form: CollectionForm;
  readonly onChange: (form: CollectionForm) => void;
}): ReactNode {
  const { kind } = form;
  const input = (name: TypedChoice, label: string, placeholder = '', help?: string): ReactNode => (
    <Field className="grow" label={label} help={help}>
      <TextInput
        mono
        placeholder={placeholder}
        value={form[name]}
        onChange={(text) => onChange({ ...form, [name]: text })}
      />
    </Field>
  );
  return (
    <>
      <Field label="Kind" help={KIND_HELP[kind]}>
        <Select
          value={kind}
          options={KINDS}
          onChange={(next) => onChange({ ...form, kind: next })}
        />
      </Field>
      {kind === 'capped' && (
        <div className="row">
          {input('megabytes', 'Size in MB')}
          {input('mostDocuments', 'Most documents', 'no limit')}
        </div>
      )}
      {kind === 'timeseries' && (
        <div className="row">
          {input('timeField', 'Time field')}
          {input('metaField', 'Metadata field', 'none')}
          <Field className="grow" label="Usual interval">
            <Select
              value={form.granularity}
              options={GRANULARITIES}
              onChange={(granularity) => onChange({ ...form, granularity })}
            />
          </Field>
        </div>
      )}
      {(kind === 'timeseries' || kind === 'clustered') &&
        input(
          'expiryDays',
          'Delete documents after this many days',
          'never',
          kind === 'clustered' ? 'This works where _id is a date.' : undefined,
        )}
      {input(
        'collation',
        'Collation',
        'none',
        'A language such as de, or { locale: "en", strength: 2 } to ignore letter case.',
      )}
    </>
  );
}
