import type { EnumMeaning } from '../../meanings/meaning';
import { enumName, enumNumber } from '../../meanings/numbers';
import type { CSharpDeclaration, CSharpExpression } from '../syntax/tree';
import { lastName } from '../syntax/walk';

export function integerOperation(
  left: bigint,
  operator: string,
  right: bigint,
): bigint | undefined {
  if (operator === '/' || operator === '%')
    return right === 0n ? undefined : operator === '/' ? left / right : left % right;
  if (operator === '<<' || operator === '>>')
    return right < 0n || right > 63n
      ? undefined
      : operator === '<<'
        ? left << right
        : left >> right;
  return {
    '+': left + right,
    '-': left - right,
    '*': left * right,
    '|': left | right,
    '&': left & right,
    '^': left ^ right,
  }[operator];
}

/** The members in their order. One whose number Docent cannot work out is left out. */
export function enumNumbers({ members }: CSharpDeclaration): Map<string, bigint> {
  const numbers = new Map<string, bigint>();
  const compute = (node: CSharpExpression): bigint | undefined => {
    if (node.kind === 'number') {
      const digits = /^(0x[\da-f]+|0b[01]+|\d+)[ul]*$/i.exec(node.text.replaceAll('_', ''))?.[1];
      return digits === undefined ? undefined : BigInt(digits);
    }
    if (node.kind === 'cast') return compute(node.operand);
    if (node.kind === 'unary') {
      const value = compute(node.operand);
      return value === undefined
        ? undefined
        : { '-': -value, '~': ~value, '+': value }[node.operator];
    }
    if (node.kind !== 'binary') return numbers.get(lastName(node) ?? '');
    const [left, right] = [node.left, node.right].map(compute);
    return left === undefined || right === undefined
      ? undefined
      : integerOperation(left, node.operator, right);
  };
  let next: bigint | undefined = 0n;
  for (const { name, initializer } of members) {
    const value: bigint | undefined = initializer ? compute(initializer) : next;
    if (value !== undefined) numbers.set(name, value);
    next = value === undefined ? undefined : value + 1n;
  }
  return numbers;
}

export const enumMeaning = (declaration: CSharpDeclaration): EnumMeaning => ({
  kind: 'enum',
  members: [...enumNumbers(declaration)].map(([name, number]) => ({ name, number: `${number}` })),
  flags: declaration.attributes.some(({ name }) => name === 'Flags'),
});

/** What `ToString()` gives. */
export const enumText = (declaration: CSharpDeclaration, value: bigint): string =>
  enumName(value, enumMeaning(declaration)) ?? `${value}`;

/** What `Enum.Parse` gives when it ignores case, as it does for the driver. It takes a list for any enum. */
export const parseEnum = (declaration: CSharpDeclaration, text: string): bigint | undefined =>
  enumNumber(text, { ...enumMeaning(declaration), flags: true });
