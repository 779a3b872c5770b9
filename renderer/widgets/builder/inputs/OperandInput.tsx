import type { ClipboardEvent, KeyboardEvent, ReactNode } from 'react';
import { type BsonValue, bsonBoolean, NUMBER_TYPES } from '../../../../core/bson';
import { previewValue } from '../../../../core/display';
import {
  isBlank,
  type Operand,
  operandLike,
  operandsFromList,
  readOperand,
  UNIT_TYPES,
  withText,
} from '../../../../core/filter';
import { inMeantForm } from '../../../../core/filter/meant-operand';
import { meantText } from '../../../../core/meanings/convert';
import { isEncrypted, MEANING_KINDS, typicalEncrypted } from '../../../../core/meanings/meaning';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { useSettings } from '../../../state/settings';
import { classes } from '../../../ui/classes';
import { tokenColor } from '../../code/highlight';
import { Combobox } from './Combobox';
import { type ComboboxChoice, rankChoices } from './choices';
import { DateButton } from './DateButton';
import { DocumentForm } from './DocumentForm';
import { EncryptedInput } from './EncryptedInput';
import styles from './Inputs.module.css';
import { TypeButton } from './TypeButton';

export interface OperandInputProps {
  readonly label: string;
  readonly operand: Operand;
  /** The field that the value is compared with or stored in. It gives the suggestions. */
  readonly field?: SampledField;
  readonly onChange: (operand: Operand) => void;
  /** Takes the items when a list is pasted. */
  readonly onList?: (operands: Operand[]) => void;
  /** A pasted list is also split at commas, and not only at line breaks. */
  readonly splitsAtCommas?: boolean;
  readonly onKeyDown?: (event: KeyboardEvent) => void;
  /** The operator decides the type, so there is no picker for it. */
  readonly fixedType?: boolean;
  readonly showLabel?: boolean;
  readonly placeholder?: string;
  /** Buttons at the end of the input. */
  readonly children?: ReactNode;
}

const MOST_SUGGESTIONS = 12;
const BOOLEANS = [bsonBoolean(true), bsonBoolean(false)];

/** An input element drops line breaks, so they are shown as the symbols ␊ and ␍. */
const LINE_BREAK = /[\r\n]/;
const withLineBreaks = (text: string): string => text.replaceAll('␊', '\n').replaceAll('␍', '\r');

const EXAMPLES: Partial<Record<Operand['type'], string>> = {
  date: 'YYYY-MM-DD hh:mm',
  objectId: '24 hex digits',
  binary: 'UUID or BinData(…)',
  array: '[1, 2]',
  document: '{ name: "value" }',
  regex: '/pattern/i',
  timestamp: 'Timestamp(0, 1)',
};

function frequentValues({ operand, field, fixedType }: OperandInputProps): readonly BsonValue[] {
  const { type, guess } = operand;
  if (type === 'boolean' && !guess) return BOOLEANS;
  const fits = (value: BsonValue): boolean =>
    value.type === type ||
    (guess === 'number' ? NUMBER_TYPES.includes(value.type) : guess === 'any' && !fixedType);
  return field?.values.filter(fits) ?? [];
}

/** One value, typed as its field is. Its type is always in sight. */
export function OperandInput(given: OperandInputProps): ReactNode {
  const settings = useSettings();
  const props = { ...given, operand: inMeantForm(given.operand, given.field, settings) };
  const { label, operand, field, onChange, fixedType, showLabel, children } = props;
  const meaning = operand.meaning === 'stored' ? undefined : operand.meaning;
  const typeButton = !fixedType && (
    <TypeButton operand={operand} field={field} onChange={onChange} />
  );
  if (operand.fields) {
    return (
      <DocumentForm
        ValueInput={OperandInput}
        label={label}
        fields={operand.fields}
        field={field}
        onChange={onChange}
      >
        {typeButton}
        {children}
      </DocumentForm>
    );
  }
  const caption = showLabel && <small>{label}</small>;
  const { value: entered } = readOperand(operand);
  const like = isEncrypted(entered)
    ? entered
    : operand.type === 'binary' && isBlank(operand) && typicalEncrypted(field?.values ?? []);
  if (field?.meaning?.kind === 'encrypted' && like) {
    return (
      <EncryptedInput
        meaning={field.meaning}
        like={like}
        isEntered={like === entered}
        onChange={onChange}
        before={caption}
      >
        {typeButton}
        {children}
      </EncryptedInput>
    );
  }
  if (UNIT_TYPES.includes(operand.type) && !operand.guess) {
    return (
      <div className={classes(styles.box, styles.value)}>
        {caption}
        <code className="grow muted">{operand.type}</code>
        {typeButton}
        {children}
      </div>
    );
  }

  const choices = (typed: string): ComboboxChoice[] => {
    const all =
      meaning?.kind === 'enum'
        ? meaning.members.map(
            ({ name, number }): ComboboxChoice => ({
              text: name,
              detail: number,
              mono: true,
              pick: () => onChange(withText(operand, name)),
            }),
          )
        : frequentValues(props).map(
            (value): ComboboxChoice => ({
              text:
                meantText(value, meaning, settings) ?? (previewValue(value, settings, 80) || '""'),
              mono: true,
              color: tokenColor(value.type),
              heading: operand.type === 'boolean' ? undefined : 'Frequent values',
              pick: () =>
                onChange({
                  ...operandLike(value, operand, settings),
                  ...(operand.meaning === 'stored' && { meaning: 'stored' }),
                }),
            }),
          );
    const found = rankChoices(all, typed).slice(0, MOST_SUGGESTIONS);
    return found.length === 1 && found[0]?.text === typed ? [] : found;
  };
  const text = operand.text ?? '';

  const isMeantDate = meaning && MEANING_KINDS[meaning.kind].isDate;
  const shownType = isMeantDate ? 'date' : operand.type;
  const example = operand.text === '' ? '"" (empty)' : EXAMPLES[shownType];
  const invalid = !isBlank(operand) && readOperand(operand).problem !== undefined;
  return (
    <Combobox
      label={label}
      className={classes(
        styles.value,
        invalid && styles.invalid,
        isBlank(operand) && props.placeholder !== 'optional' && styles.blank,
      )}
      mono
      color={tokenColor(shownType)}
      text={text.replaceAll('\n', '␊').replaceAll('\r', '␍')}
      placeholder={example ?? props.placeholder ?? (showLabel ? undefined : label)}
      choices={choices}
      onType={(typed) =>
        onChange(withText(operand, LINE_BREAK.test(text) ? withLineBreaks(typed) : typed))
      }
      onPaste={(event) => handlePaste(event, props)}
      onKeyDown={props.onKeyDown}
      before={caption}
      after={
        <>
          {operand.type === 'date' && <DateButton operand={operand} onChange={onChange} />}
          {isMeantDate && (
            <DateButton
              operand={{ type: 'date', text: operand.text, timeZone: operand.timeZone }}
              onChange={(date) =>
                onChange({ ...operand, text: date.text, timeZone: date.timeZone })
              }
            />
          )}
          {typeButton}
          {children}
        </>
      }
    />
  );
}

/** A pasted list becomes several values, and pasted lines keep their line breaks. */
function handlePaste(event: ClipboardEvent<HTMLInputElement>, props: OperandInputProps): void {
  const { operand, onChange, onList } = props;
  const settings = useSettings.getState();
  const text = operand.text ?? '';
  const { selectionStart: start, selectionEnd: end } = event.currentTarget;
  const pasted = event.clipboardData.getData('text');
  const hasLines = LINE_BREAK.test(pasted.trim());
  const isOneValue = operand.type === 'array' || operand.type === 'document';
  const mayBeList = props.splitsAtCommas || (!isOneValue && (hasLines || /^\s*\[/.test(pasted)));
  const replacesAll = start === 0 && end === text.length;
  const items = replacesAll && mayBeList && operandsFromList(pasted, operand, settings);
  if (items && onList) onList(items);
  else if (!hasLines) return;
  else onChange(withText(operand, text.slice(0, start ?? 0) + pasted + text.slice(end ?? 0)));
  event.preventDefault();
}
