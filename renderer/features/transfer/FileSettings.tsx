import type { ReactNode } from 'react';
import type { ImportPreview, Question, ReadChoices } from '../../../core/contract';
import {
  DATE_ORDERS,
  DECIMAL_MARKS,
  EMPTY_CELLS,
  ENCODINGS,
  FILE_FORMAT_LABELS,
  FILE_FORMATS,
  importSettings,
  SEPARATORS,
} from '../../../core/transfer';
import { Checkbox, Field, Select, TextInput } from '../../ui/Controls';
import { SelectField, TimeZoneField } from './SelectField';
import styles from './Transfer.module.css';

interface FileSettingsProps {
  readonly preview: ImportPreview | undefined;
  readonly choices: ReadChoices;
  readonly onChange: (change: ReadChoices) => void;
}

const NOT_NEEDED = 'Not needed';

/** What was detected, each part changeable. */
export function FileSettings({ preview, choices, onChange }: FileSettingsProps): ReactNode {
  const shown = {
    ...preview?.settled,
    ...Object.fromEntries(Object.entries(choices).filter(([, value]) => value !== undefined)),
  };
  const spec = shown.format && FILE_FORMATS[shown.format];
  const settings = importSettings(shown.format);
  const { columns = [], parts, rejections = [], notes = [] } = preview ?? {};
  const hasStrayQuotes =
    shown.plainQuotes !== undefined ||
    [...notes, ...rejections.map(({ reason }) => reason)].some((text) => /^A quote/.test(text));
  const hasSummaries = choices.keepsSummaries || notes.some((note) => /is a row of/.test(note));
  const canNest = choices.flatNames || columns.some(({ path }) => path.length > 1);
  return (
    <div className={styles.settings}>
      <SelectField
        label="Format"
        labels={FILE_FORMAT_LABELS}
        value={shown.format}
        onChange={(format) => onChange({ format, part: undefined })}
      />
      {spec?.isText !== false && (
        <SelectField
          label="Encoding"
          labels={ENCODINGS}
          invalid={asks(preview, 'encoding')}
          value={shown.encoding}
          onChange={(encoding) => onChange({ encoding })}
        />
      )}
      {parts && parts.all.length > 1 && (
        <Field label={parts.label} className={styles.part}>
          <Select
            aria-label={parts.label}
            aria-invalid={asks(preview, 'part')}
            value={shown.part ?? ''}
            options={parts.all.map(({ id, label }) => ({ value: id, label }))}
            // Another part has other columns.
            onChange={(part) => onChange({ part, types: undefined, headerLine: undefined })}
          />
        </Field>
      )}
      {settings.includes('table') && (
        <TableSettings preview={preview} shown={shown} onChange={onChange} />
      )}
      {settings.includes('text') && (
        <Checkbox
          checked={choices.keepsText ?? false}
          onChange={(keepsText) => onChange({ keepsText })}
        >
          Keep all values as text
        </Checkbox>
      )}
      {settings.includes('separators') && hasStrayQuotes && (
        <Checkbox
          checked={shown.plainQuotes ?? false}
          onChange={(plainQuotes) => onChange({ plainQuotes })}
        >
          Quotes are ordinary text
        </Checkbox>
      )}
      {canNest && (
        <Checkbox
          checked={!choices.flatNames}
          onChange={(nested) => onChange({ flatNames: !nested })}
        >
          Nest names such as a.b, a.0 and a[0]
        </Checkbox>
      )}
      {hasSummaries && (
        <Checkbox
          checked={choices.keepsSummaries ?? false}
          onChange={(keepsSummaries) => onChange({ keepsSummaries })}
        >
          Import rows of units and totals too
        </Checkbox>
      )}
    </div>
  );
}

const asks = (preview: ImportPreview | undefined, about: Question['about']): boolean =>
  preview?.questions.some((question) => question.about === about) ?? false;

interface TableSettingsProps {
  readonly preview: ImportPreview | undefined;
  readonly shown: ReadChoices;
  readonly onChange: (change: ReadChoices) => void;
}

function TableSettings({ preview, shown, onChange }: TableSettingsProps): ReactNode {
  const spelling = (about: Question['about']): { invalid: boolean; placeholder: string } => ({
    invalid: asks(preview, about),
    placeholder: asks(preview, about) ? 'Choose…' : NOT_NEEDED,
  });
  // The columns change with these, and so the types that were chosen for them no longer apply.
  const reshape = (change: ReadChoices): void => onChange({ ...change, types: undefined });
  const hasDates = preview?.columns.some(({ type }) => type === 'date');
  const isText = importSettings(shown.format).includes('separators');
  // A sheet states its numbers and dates, so only text that is given a type needs these two.
  const hasSpelling = isText || Object.keys(shown.types ?? {}).length > 0;
  return (
    <>
      {isText && (
        <SelectField
          label="Separator"
          labels={SEPARATORS}
          value={shown.separator}
          onChange={(separator) => reshape({ separator })}
        />
      )}
      <Field label={isText ? 'Header on line' : 'Header in row'}>
        <TextInput
          type="number"
          min={0}
          placeholder="No header"
          value={shown.headerLine || ''}
          onChange={(text) => onChange({ headerLine: Math.max(0, Math.trunc(Number(text))) })}
        />
      </Field>
      <SelectField
        label="Empty cells"
        labels={EMPTY_CELLS}
        value={shown.emptyCells ?? 'omit'}
        onChange={(emptyCells) => onChange({ emptyCells })}
      />
      {hasSpelling && (
        <SelectField
          label="Decimal mark"
          labels={DECIMAL_MARKS}
          value={shown.decimalMark}
          {...spelling('decimalMark')}
          onChange={(decimalMark) => onChange({ decimalMark })}
        />
      )}
      {hasDates && (
        <>
          {hasSpelling && (
            <SelectField
              label="Date order"
              labels={DATE_ORDERS}
              value={shown.dateOrder}
              {...spelling('dateOrder')}
              onChange={(dateOrder) => onChange({ dateOrder })}
            />
          )}
          <TimeZoneField
            label="Time zone"
            value={shown.timeZone ?? 'UTC'}
            onChange={(timeZone) => onChange({ timeZone })}
          />
        </>
      )}
    </>
  );
}
