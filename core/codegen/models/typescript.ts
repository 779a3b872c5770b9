import type { BsonType } from '../../bson';
import { indent, namesUsed, paragraphs, quote } from '../layout';
import type { ClassModel, InferredModels, ValueShape } from './shapes';

/** What the Node.js driver gives with its default settings. */
const SCALARS: Partial<Record<BsonType, string>> = {
  string: 'string',
  symbol: 'string',
  int32: 'number',
  double: 'number',
  int64: 'number | Long',
  decimal128: 'Decimal128',
  boolean: 'boolean',
  date: 'Date',
  objectId: 'ObjectId',
  binary: 'Binary',
  regex: 'RegExp',
  timestamp: 'Timestamp',
  code: 'Code',
  codeWithScope: 'Code',
  minKey: 'MinKey',
  maxKey: 'MaxKey',
  document: 'Record<string, unknown>',
  array: 'unknown[]',
};

const DRIVER_TYPES = 'Binary Code Decimal128 Long MaxKey MinKey ObjectId Timestamp UUID'.split(' ');

const withDerivedClasses = (model: ClassModel): ClassModel[] => [
  model,
  ...model.derived.flatMap(withDerivedClasses),
];

function bareType(shape: ValueShape): string {
  if (shape.kind === 'scalar') return SCALARS[shape.type] ?? 'unknown';
  if (shape.kind === 'guid')
    return { String: 'string', Standard: 'UUID' }[shape.representation as string] ?? 'Binary';
  if (shape.kind === 'bytes') return 'Binary';
  if (shape.kind === 'class')
    return withDerivedClasses(shape.model)
      .map(({ name }) => name)
      .join(' | ');
  if (shape.kind === 'mixed')
    return [...new Set(shape.options.map(bareType))].join(' | ') || 'unknown';
  const item = spellType(shape.item);
  if (shape.kind === 'dictionary') return `Record<string, ${item}>`;
  return item.includes(' | ') ? `(${item})[]` : `${item}[]`;
}

function spellType(shape: ValueShape): string {
  const type = bareType(shape);
  return shape.nullable && type !== 'unknown' ? `${type} | null` : type;
}

function declaration(model: ClassModel): string {
  const { name, base, discriminator, derived, listsAncestors, members } = model;
  const tagged =
    !base &&
    (discriminator !== undefined || derived.length > 0) &&
    !members.some(({ field }) => field === '_t');
  const lines = [
    ...(tagged
      ? [
          `_t${discriminator === undefined ? '?' : ''}: ${listsAncestors ? 'string | string[]' : 'string'};`,
        ]
      : []),
    ...members.map(
      ({ field, optional, shape }) =>
        `${/^[a-z_$][\w$]*$/i.test(field) ? field : quote(field)}${optional ? '?' : ''}: ${spellType(shape)};`,
    ),
  ];
  return `export interface ${name}${base ? ` extends ${base.name}` : ''} {\n${indent(lines.map((line) => `${line}\n`).join(''), '  ')}}`;
}

export function typescriptModels({ classes }: InferredModels): string {
  const body = paragraphs(...classes.map(declaration));
  const imported = namesUsed(body, DRIVER_TYPES);
  return paragraphs(
    imported.length > 0 ? `import type { ${imported.join(', ')} } from "mongodb";` : '',
    body,
  );
}
