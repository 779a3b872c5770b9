import { type ReactNode, useId } from 'react';
import type { ExportOptions } from '../../../core/contract';
import { columnName, EXPORT_FORMATS, SEPARATORS, spellsDates } from '../../../core/transfer';
import { Checkbox, Field, TextInput } from '../../ui/Controls';
import { SelectField, TimeZoneField } from './SelectField';
import styles from './Transfer.module.css';

const DATE_PATTERNS = [
  'yyyy-MM-dd',
  'yyyy-MM-dd HH:mm:ss',
  'dd-MM-yyyy',
  'dd.MM.yyyy HH:mm',
  'MM/dd/yyyy hh:mm tt',
];

interface ExportSettingsProps {
  readonly options: ExportOptions;
  readonly arrays: readonly string[][];
  readonly onChange: (change: Partial<ExportOptions>) => void;
}

/** Settings for the formats that write dates and numbers as plain text. */
export function ExportSettings({ options, arrays, onChange }: ExportSettingsProps): ReactNode {
  const patterns = useId();
  const { settings } = EXPORT_FORMATS[options.format];
  const hasPattern = spellsDates(options);
  if (!hasPattern && !settings.includes('zone')) return null;
  const hasRows = settings.includes('rows');
  const hasSeparators = settings.includes('separators');
  const rowLabels = Object.fromEntries([
    ['null', 'Document'],
    ...arrays.map((path) => [JSON.stringify(path), `Element of ${columnName(path)}`]),
  ]);
  return (
    <>
      <div className={styles.settings}>
        {hasPattern && (
          <Field label="Date format">
            <TextInput
              mono
              list={patterns}
              maxLength={100}
              placeholder="ISO 8601"
              value={options.datePattern}
              onChange={(datePattern) => onChange({ datePattern })}
            />
          </Field>
        )}
        <TimeZoneField
          label="Time zone"
          value={options.timeZone}
          onChange={(timeZone) => onChange({ timeZone })}
        />
        {hasRows && (
          <SelectField<string>
            label="One row for each"
            labels={rowLabels}
            value={JSON.stringify(options.rowPer ?? null)}
            onChange={(path) => onChange({ rowPer: JSON.parse(path) ?? undefined })}
          />
        )}
        {hasSeparators && (
          <>
            <SelectField
              label="Separator"
              labels={SEPARATORS}
              value={options.separator}
              onChange={(separator) => onChange({ separator })}
            />
            {options.separator !== ',' && (
              <SelectField
                label="Decimal mark"
                labels={{ '.': 'Point', ',': 'Comma' }}
                value={options.decimalMark}
                onChange={(decimalMark) => onChange({ decimalMark })}
              />
            )}
          </>
        )}
      </div>
      <datalist id={patterns}>
        {DATE_PATTERNS.map((pattern) => (
          <option key={pattern} value={pattern} />
        ))}
      </datalist>
      {hasRows && (
        <div className={styles.checks}>
          <Checkbox
            checked={options.arraysInOneCell}
            onChange={(arraysInOneCell) => onChange({ arraysInOneCell })}
          >
            Each array in one cell
          </Checkbox>
          {hasSeparators && (
            <Checkbox
              checked={options.byteOrderMark}
              onChange={(byteOrderMark) => onChange({ byteOrderMark })}
            >
              Mark as UTF-8, which Excel needs
            </Checkbox>
          )}
        </div>
      )}
    </>
  );
}
