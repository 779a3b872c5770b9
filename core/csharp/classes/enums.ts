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

const isFlagsEnum = ({ attributes }: CSharpDeclaration): boolean =>
  attributes.some(({ name }) => name === 'Flags');

/** What `ToString()` gives. */
export function enumText(declaration: CSharpDeclaration, value: bigint): string {
  const members = [...enumNumbers(declaration)];
  const exact = members.find(([, number]) => number === value);
  if (exact || !isFlagsEnum(declaration)) return exact?.[0] ?? `${value}`;
  const names: string[] = [];
  let left = value;
  for (const [name, number] of members.sort((a, b) => Number(b[1] - a[1])))
    if (number !== 0n && (left & number) === number) {
      names.unshift(name);
      left &= ~number;
    }
  return left === 0n && names.length > 0 ? names.join(', ') : `${value}`;
}

/** What `Enum.Parse` gives when it ignores case, as it does for the driver. */
export function parseEnum(declaration: CSharpDeclaration, text: string): bigint | undefined {
  if (/^\s*-?\d+\s*$/.test(text)) return BigInt(text);
  const members = [...enumNumbers(declaration)];
  let value = 0n;
  for (const word of text.split(',').map((part) => part.trim())) {
    const found =
      members.find(([name]) => name === word) ??
      members.find(([name]) => name.toLowerCase() === word.toLowerCase());
    if (!found) return undefined;
    value |= found[1];
  }
  return value;
}
