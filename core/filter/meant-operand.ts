import { valuesEqual } from '../bson';
import { type DisplaySettings, resolveTimeZone } from '../display';
import { meantText } from '../meanings/convert';
import { meaningForType, type ValueMeaning } from '../meanings/meaning';
import { type SampledField, usualType } from '../query/sampled-fields';
import { type Operand, readOperand, toOperand } from './operand';
import { hasNoInput } from './suggest';

/** A row keeps its value when it gets another field or operator, but not a form that has stopped applying. */
function withoutOtherForm(
  operand: Operand,
  wanted: ValueMeaning | undefined,
  settings: DisplaySettings,
): Operand {
  if (
    typeof operand.meaning !== 'object' ||
    JSON.stringify(operand.meaning) === JSON.stringify(wanted)
  )
    return operand;
  const { value } = readOperand(operand);
  if (value) return toOperand(value, settings);
  return operand.text === undefined ? { type: operand.type } : operand;
}

/**
 * The same value in the form that was chosen for its field. It stays as it is where that form would
 * change it, or does not apply.
 */
export function inMeantForm(
  given: Operand,
  field: SampledField | undefined,
  settings: DisplaySettings,
): Operand {
  const meaning = meaningForType(field?.meaning, given.type);
  const operand = withoutOtherForm(given, meaning, settings);
  if (!meaning || meaning.kind === 'encrypted' || operand.meaning) return operand;
  const form = { type: operand.type, meaning, timeZone: resolveTimeZone(settings) };
  if (hasNoInput([operand], undefined)) {
    const usual = usualType(field?.types ?? []);
    return operand.guess && usual && meaningForType(meaning, usual)
      ? { ...form, type: usual }
      : form;
  }
  const { value } = readOperand(operand);
  const text = value && meantText(value, meaning, { ...settings, dateFormat: 'readable' });
  const meant = { ...form, text };
  return text && valuesEqual(value, readOperand(meant).value) ? meant : operand;
}
