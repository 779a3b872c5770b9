import { type ReactNode, useRef } from 'react';
import { TYPE_LABELS } from '../../../core/bson';
import { ELEMENT } from '../../../core/filter';
import { flattenFields, type SampledField, usualType } from '../../../core/query/sampled-fields';
import { classes } from '../../ui/classes';
import { Combobox } from './inputs/Combobox';
import { type ComboboxChoice, rankChoices } from './inputs/choices';
import styles from './inputs/Inputs.module.css';

interface FieldPickerProps {
  readonly label?: string;
  /** A dotted path. Any path can be typed, sampled or not. */
  readonly value: string;
  readonly fields: readonly SampledField[];
  /** Given inside an array, where the element itself can be chosen. */
  readonly element?: SampledField;
  readonly className?: string;
  readonly opensOnRequest?: boolean;
  /** Each keystroke, and each pick unless `onSettle` is given. */
  readonly onChange: (path: string) => void;
  /** A path was picked, or typed and left. `earlier` is the path before the typing began. */
  readonly onSettle?: (path: string, earlier: string, picked: boolean) => void;
}

const ELEMENT_LABEL = 'the element';

function describeType({ types, elementTypes }: SampledField): string {
  const type = usualType(types);
  const element = usualType(elementTypes);
  if (type === 'array' && element) return `${TYPE_LABELS[element]} [ ]`;
  return type ? TYPE_LABELS[type] : '';
}

export function FieldPicker(props: FieldPickerProps): ReactNode {
  const { label = 'Field', value, fields, element, onChange, onSettle = onChange } = props;
  const earlier = useRef<string>(undefined);
  const settle = (path: string, picked: boolean): void => {
    const from = earlier.current;
    earlier.current = undefined;
    if (picked || from !== undefined) onSettle(path, from ?? value, picked);
  };
  // Sampled paths start at the document, and an element's fields at the element.
  const prefixLength = fields[0] ? fields[0].path.length - fields[0].name.length : 0;
  const choices = (typed: string): ComboboxChoice[] => {
    const choice = (text: string, path: string, detail: string): ComboboxChoice => ({
      text,
      detail,
      mono: path !== ELEMENT,
      current: path === value,
      pick: () => settle(path, true),
    });
    const all = flattenFields(fields).map((field) => {
      const path = field.path.slice(prefixLength);
      return choice(path, path, describeType(field));
    });
    if (element) all.push(choice(ELEMENT_LABEL, ELEMENT, describeType(element)));
    const isNew = typed !== '' && !all.some(({ text }) => text === typed);
    return [...rankChoices(all, typed), ...(isNew ? [choice(typed, typed, 'as typed')] : [])];
  };
  return (
    <Combobox
      label={label}
      className={classes(styles.field, value === '' && styles.blank, props.className)}
      text={value === ELEMENT ? ELEMENT_LABEL : value}
      mono={value !== ELEMENT}
      selectsAll={value === ELEMENT}
      placeholder="Choose a field"
      picksFirst
      opensOnRequest={props.opensOnRequest}
      choices={choices}
      onType={(text) => {
        earlier.current ??= value;
        onChange(text);
      }}
      onLeave={() => settle(value, false)}
    />
  );
}
