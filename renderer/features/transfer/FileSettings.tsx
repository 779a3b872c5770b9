import type { ReactNode } from 'react';
import type { ImportPreview, Question, ReadChoices } from '../../../core/contract';
import {
  DATE_ORDERS,
  DECIMAL_MARKS,
  EMPTY_CELLS,
  ENCODINGS,
  FILE_FORMAT_LABELS,
  FILE_FORMATS,
  SEPARATORS,
} from '../../../core/transfer';
import { Button } from '../../ui/Button';
import { Checkbox, Field, TextInput } from '../../ui/Controls';
import { Notice } from '../../ui/Feedback';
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

  const columns = preview?.columns ?? [];

  const hasSummaries =
    choices.keepsSummaries || preview?.notes.some((note) => /is a row of/.test(note));
  const canNest = choices.flatNames || columns.some(({ path }) => path.length > 1);
  return (
    <div className={styles.settings}>
      <SelectField
        label="Format"
        labels={FILE_FORMAT_LABELS}
        value={shown.format}
        onChange={(format) => onChange({ format })}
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
      {spec?.isTable && <TableSettings preview={preview} shown={shown} onChange={onChange} />}

      {canNest && (
        <Checkbox
          checked={!choices.flatNames}
          onChange={(nested) => onChange({ flatNames: !nested })}
        >
          Nest names such as a.b and a[0]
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

type Answer = readonly [label: string, change: ReadChoices];

function answersTo(
  { about, column = 0 }: Question,
  { settled, columns }: ImportPreview,
  choices: ReadChoices,
): Answer[] {
  const typed = (type = columns[column]?.type): ReadChoices => ({
    types: { ...choices.types, [column]: type ?? 'mixed' },
  });
  const answers: Record<Question['about'], Answer[]> = {
    encoding: [['The text looks right', { encoding: settled.encoding }]],
    decimalMark: [
      ['Decimal point', { decimalMark: '.' }],
      ['Decimal comma', { decimalMark: ',' }],
    ],
    dateOrder: [
      ['Day first', { dateOrder: 'dayFirst' }],
      ['Month first', { dateOrder: 'monthFirst' }],
    ],
    serialDates: [
      ['Date', typed('date')],
      ['Number', typed()],
    ],
  };
  return answers[about];
}

/** One at a time, since an answer can settle the next. */
export function OpenQuestion({ preview, choices, onChange }: FileSettingsProps): ReactNode {
  const [question] = preview?.questions ?? [];
  if (!preview || !question) return null;
  const actions = answersTo(question, preview, choices).map(([label, change]) => (
    <Button key={label} small onClick={() => onChange(change)}>
      {label}
    </Button>
  ));
  return (
    <Notice tone="warning" actions={actions}>
      {question.message}
    </Notice>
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
  return (
    <>
      <SelectField
        label="Separator"
        labels={SEPARATORS}
        value={shown.separator}
        onChange={(separator) => reshape({ separator })}
      />
      <Field label="Header on line">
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
      <SelectField
        label="Decimal mark"
        labels={DECIMAL_MARKS}
        value={shown.decimalMark}
        {...spelling('decimalMark')}
        onChange={(decimalMark) => onChange({ decimalMark })}
      />
      {hasDates && (
        <>
          <SelectField
            label="Date order"
            labels={DATE_ORDERS}
            value={shown.dateOrder}
            {...spelling('dateOrder')}
            onChange={(dateOrder) => onChange({ dateOrder })}
          />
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
