/** Reads calls and calculations: everything that gives a value without being a literal. */
import type { AnyNode, BinaryExpression, CallExpression, NewExpression } from 'acorn';
import { type BsonValue, bsonString } from '../bson/value';
import { calculate, isArithmetic } from './arithmetic';
import { findConstructor, suggestConstructor } from './constructors';
import { callDateMethod, shiftDate } from './date-constructors';
import { numberText } from './literals';
import type { SourceText } from './source';

export const NEVER_RUN = 'Nothing typed here is run as code. Write the value itself.';

/** Reads an argument or an operand. */
type ReadInner = (node: AnyNode) => BsonValue;

const UTC_ARGUMENT = /^(tz(info)?\s*=\s*)?(datetime\.|pytz\.)?(timezone\.utc|UTC|utc)$/;
const LIKE_A_DATE = /^\d{4}([-/])\d\d?\1\d\d?$/;
const LIKE_A_DATE_WITH_YEAR_LAST = /^\d\d?\/\d\d?\/(\d\d){1,2}$/;

export const notAValue = (node: AnyNode, source: SourceText): Error =>
  source.error(node, 'This is code, not a value.', NEVER_RUN);

/** Such as `Date.now`. Python's module name is left out of `datetime.datetime`. */
function dottedName(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression' || node.computed) return undefined;
  const owner = dottedName(node.object);
  if (!owner || node.property.type !== 'Identifier') return undefined;
  return `${owner}.${node.property.name}`.replace(/^datetime\.(?=datetime|timedelta)/, '');
}

function readMethodCall(
  node: CallExpression | NewExpression,
  source: SourceText,
  read: ReadInner,
): BsonValue {
  const { callee } = node;
  const isMethod = callee.type === 'MemberExpression' && !callee.computed && !source.literalsOnly;
  if (!isMethod) throw notAValue(node, source);
  const receiver = read(callee.object);
  const args = node.arguments.map(read);
  const method = source.slice(callee.property);
  const value = source.at(node, () => callDateMethod(receiver, method, args, source));
  if (!value) throw notAValue(node, source);
  return value;
}

export function readCall(
  node: CallExpression | NewExpression,
  source: SourceText,
  read: ReadInner,
): BsonValue {
  const name = dottedName(node.callee);
  const isOnConstant = name?.includes('.') && source.constants.has(name.replace(/\..*/, ''));
  if (name === undefined || isOnConstant) return readMethodCall(node, source, read);
  const builder = findConstructor(name);
  if (!builder) {
    const suggestion = suggestConstructor(name);
    const hint = suggestion ? `Did you mean ${suggestion}?` : NEVER_RUN;
    throw source.error(node.callee, `${name} is not a known type.`, hint);
  }
  const given = name.startsWith('datetime')
    ? node.arguments.filter((argument) => !UTC_ARGUMENT.test(source.slice(argument)))
    : node.arguments;
  const extra = given[builder.most];
  if (extra) throw source.error(extra, `This is one argument too many for ${name}.`);
  const args = given.map((argument) => {
    const digits = builder.digits && given.length === 1 ? numberText(argument) : undefined;
    return digits === undefined ? read(argument) : bsonString(digits);
  });
  return source.at(node, () => builder.build(args, source));
}

export function readCalculation(
  node: BinaryExpression,
  source: SourceText,
  read: ReadInner,
): BsonValue {
  const { operator, left, right } = node;
  if (source.literalsOnly || !isArithmetic(operator)) throw notAValue(node, source);
  const text = source.slice(node);
  if (LIKE_A_DATE.test(text))
    throw source.error(node, 'This is a calculation, not a date.', `Write new Date("${text}").`);
  if (LIKE_A_DATE_WITH_YEAR_LAST.test(text))
    throw source.error(
      node,
      'This is a calculation, not a date.',
      'Write a date as new Date("2031-12-31"), or put spaces around each slash to divide.',
    );
  // Without spaces, 555-1234 is more likely a code that lacks its quotes.
  if (/^\d+(-\d+)+$/.test(text))
    throw source.error(
      node,
      `${text} is not a value.`,
      'Put text in quotes, and spaces around a minus.',
    );
  const first = read(left);
  if (right.type !== 'CallExpression' || dottedName(right.callee) !== 'timedelta') {
    const second = read(right);
    return source.at(node, () => calculate(operator, first, second));
  }
  if (operator !== '+' && operator !== '-') throw notAValue(node, source);
  const amounts = right.arguments.map((argument, at) =>
    argument.type === 'AssignmentExpression'
      ? ([source.slice(argument.left), read(argument.right)] as const)
      : ([['days', 'seconds'][at] ?? 'third argument', read(argument)] as const),
  );
  return source.at(node, () => shiftDate(first, operator === '+' ? 1 : -1, amounts));
}
