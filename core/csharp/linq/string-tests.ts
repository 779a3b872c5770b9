/** The regular expressions that the driver makes of tests on strings. Undefined means that it makes none. */
import { type CSharpExpression, sourceText } from '../syntax/tree';
import { asMethodCall, type MethodCall } from '../syntax/walk';
import { type Evaluated, isNull, isUnfilled, placed } from '../values/meaning';
import { escapeRegex } from '../values/statics';
import { translateField } from './fields';
import { type FilterTree, negateTree, testField } from './filter-tree';
import type { LambdaScope } from './lambda';

/** A string field, with what `ToLower` and `Trim` have done to it. */
interface StringField {
  readonly path: string;
  readonly casing?: 'lower' | 'upper';
  readonly leading: string;
  readonly trailing: string;
}

export const STRING_MODIFIER = /^(To(Lower|Upper)(Invariant)?|Trim(Start|End)?)$/;

function stringField(scope: LambdaScope, node: CSharpExpression): StringField | undefined {
  const call = asMethodCall(node);
  if (!call || !STRING_MODIFIER.test(call.name)) {
    const field = translateField(scope, node);
    const isText =
      field?.shape.kind === 'unseen' ||
      (field?.shape.kind === 'scalar' &&
        field.shape.type === 'string' &&
        (field.shape.representation ?? 'String') === 'String');
    return field && isText ? { path: field.path, leading: '', trailing: '' } : undefined;
  }
  if (call.args.length > 0 && call.name.startsWith('Trim')) return scope.refuse(node);
  const field = stringField(scope, call.receiver);
  if (!field) return undefined;
  if (call.name.startsWith('To'))
    return { ...field, casing: call.name.includes('Lower') ? 'lower' : 'upper' };
  return {
    ...field,
    leading: call.name === 'TrimEnd' ? field.leading : `${field.leading}\\s*(?!\\s)`,
    trailing: call.name === 'TrimStart' ? field.trailing : `(?<!\\s)\\s*${field.trailing}`,
  };
}

function matchWhole(
  { path, casing, leading, trailing }: StringField,
  inner: string,
  ignoresCase = false,
): FilterTree {
  const pattern = `^${leading}${inner}${trailing}$`.replace(/^\^\.\*/, '').replace(/\.\*\$$/, '');
  return testField(path, '$regex', {
    type: 'regex',
    pattern,
    flags: casing || ignoresCase ? 'is' : 's',
  });
}

function isImpossible(scope: LambdaScope, { casing }: StringField, text: string): boolean {
  if (!casing || text === (casing === 'lower' ? text.toLowerCase() : text.toUpperCase()))
    return false;
  scope.reader.remark(
    'hint',
    `No text in ${casing} case has "${text}", so the driver does not test the field at all.`,
  );
  return true;
}

/** Until its blank is filled, a test shows only which field it is about. */
const awaitText = ({ reader }: LambdaScope, { path }: StringField, blank: Evaluated): FilterTree =>
  testField(path, '$eq', reader.placeholder(reader.ask(blank, { path, type: 'string' })));

/** `Contains`, `StartsWith` or `EndsWith`. */
export function searchString(
  scope: LambdaScope,
  { receiver, name, args }: MethodCall,
): FilterTree | undefined {
  const { reader } = scope;
  const field = stringField(scope, receiver);
  const [sought, comparison] = args.map(({ value }) => scope.constant(value));
  if (!field || !sought || args.length > 2) return undefined;
  const rule = comparison ? reader.asText(comparison) : 'CurrentCulture';
  if (comparison && !rule.startsWith('CurrentCulture'))
    reader.fail(
      `The driver throws for ${rule}. It translates only CurrentCulture and CurrentCultureIgnoreCase.`,
      comparison,
    );
  const blank = reader.blanks.get(sourceText(sought));
  if (blank) reader.ask(placed(sought, { kind: 'blank', name: blank.name }), { path: field.path });
  if (isUnfilled(sought)) return awaitText(scope, field, sought);
  const text = reader.asText(sought);
  const pattern = `${name === 'StartsWith' ? '' : '.*'}${escapeRegex(text)}${name === 'EndsWith' ? '' : '.*'}`;
  return (
    !isImpossible(scope, field, text) && matchWhole(field, pattern, rule.endsWith('IgnoreCase'))
  );
}

/** `x.Name.ToLower() == "a"`. */
export function compareChangedString(
  scope: LambdaScope,
  left: CSharpExpression,
  isEqual: boolean,
  right: CSharpExpression,
): FilterTree | undefined {
  const field = STRING_MODIFIER.test(asMethodCall(left)?.name ?? '')
    ? stringField(scope, left)
    : undefined;
  const other = field && scope.constant(right);
  if (!field || !other) return undefined;
  if (isUnfilled(other)) {
    const test = awaitText(scope, field, other);
    return isEqual ? test : negateTree(test);
  }
  const text = isNull(other) ? undefined : scope.reader.asText(other);
  const equal =
    text === undefined
      ? testField(field.path, '$eq', { type: 'null' })
      : !isImpossible(scope, field, text) && matchWhole(field, escapeRegex(text));
  return isEqual ? equal : negateTree(equal);
}

export function compareStringLength(
  scope: LambdaScope,
  node: CSharpExpression,
  operator: string,
  length: number,
): FilterTree | undefined {
  const field = stringField(scope, node);
  const range =
    { $lt: `0,${length - 1}`, $lte: `0,${length}`, $gt: `${length + 1},`, $gte: `${length},` }[
      operator
    ] ?? `${length}`;
  const tree = field && matchWhole(field, `.{${range}}`);
  return tree && operator === '$ne' ? negateTree(tree) : tree;
}
