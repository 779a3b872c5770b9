import { storedOrder } from '../advice/uuids';
import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  bsonArray,
  bsonDocument,
  bsonDouble,
  bsonInt64,
  bsonString,
  concatPaths,
  type DottedPath,
  decimalFromString,
  objectIdFromHex,
  uuidToBinary,
} from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DocentError, errorMessage } from '../errors';
import { findField, type SampledField } from '../query/sampled-fields';
import { parseDocument } from '../syntax';
import { ParseError, type Span } from '../syntax/parse-error';
import {
  type Evaluate,
  type Evaluated,
  type ExpressionMeaning,
  PLACEHOLDER,
  UnfilledBlankError,
} from './meaning';

export interface CSharpOptions {
  /** The collection's sampled fields, which property names are matched to. */
  readonly fields?: readonly SampledField[];
  /** Values for the blanks, by name. */
  readonly filled?: ReadonlyMap<string, BsonValue>;
  readonly uuidOrder?: UuidOrder;
}

export interface CSharpBlank {
  readonly name: string;
  /** The field that it is used with, when there is one. */
  readonly path?: DottedPath;
}

export interface NameMatch {
  readonly property: string;
  readonly field: string;
  /** False when the sample has no such field. */
  readonly sampled: boolean;
}

const toLettersAndDigits = (name: string): string =>
  name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

const FROM_INT: Partial<Record<BsonType, (value: number) => BsonValue>> = {
  int64: (value) => bsonInt64(BigInt(value)),
  double: bsonDouble,
  decimal128: (value) => decimalFromString(`${value}`),
};

/**
 * Collects the blanks, name matches and notes of one piece of code, and converts meanings to
 * values.
 */
export class CSharpReader {
  readonly blanks = new Map<string, CSharpBlank>();
  readonly mapping = new Map<string, NameMatch>();
  readonly notes = new Set<string>();

  constructor(
    readonly text: string,
    readonly options: CSharpOptions,
    readonly evaluate: Evaluate,
  ) {}

  source({ start, end }: Span): string {
    return this.text.slice(start, end).replace(/\s+/g, ' ');
  }

  fail(reason: string, span: Span): never {
    throw new ParseError(reason, this.text, span);
  }

  /** Runs `work`, and adds this position in the code to any error that has none. */
  at<Result>(span: Span, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (error instanceof DocentError && !(error instanceof ParseError))
        this.fail(error.message, span);
      throw error;
    }
  }

  wrong(given: Evaluated, wanted: string): never {
    if (given.meaning.kind !== 'blank')
      this.fail(
        `${wanted} is expected here, which ${this.source(given).slice(0, 60)} is not.`,
        given,
      );
    throw new UnfilledBlankError(given.meaning.name);
  }

  /**
   * Runs `work`. If an unfilled blank stops it, the result is a document that holds a placeholder.
   */
  orUnfilled(work: () => BsonDocument): BsonDocument {
    try {
      return work();
    } catch (error) {
      if (error instanceof UnfilledBlankError) return bsonDocument([[error.message, PLACEHOLDER]]);
      throw error;
    }
  }

  blank(name: string): ExpressionMeaning {
    if (!this.blanks.has(name)) this.blanks.set(name, { name });
    const value = this.options.filled?.get(name);
    return value ? { kind: 'bson', value } : { kind: 'blank', name };
  }

  fieldAt(path: DottedPath): SampledField | undefined {
    return findField(this.options.fields ?? [], path);
  }

  /** The field that a property of the documents at `parent` is stored in. */
  fieldFor(property: string, parent: string, span: Span): string {
    const names = (
      (parent === '' ? this.options.fields : this.fieldAt(parent)?.children) ?? []
    ).map(({ name }) => name);
    const isId = /^[Ii]d$/.test(property);
    const alike = names.filter((name) => toLettersAndDigits(name) === toLettersAndDigits(property));
    const found = names.includes(property)
      ? property
      : isId && names.includes('_id')
        ? '_id'
        : alike[0];
    if (found !== property && !isId && alike.length > 1)
      this.fail(
        `${property} could be ${alike.join(' or ')}. Write the field's name as a string.`,
        span,
      );
    const field = found ?? (isId ? '_id' : property);
    const match = {
      property,
      field: concatPaths(parent.replace(/\.(\d+|\$[^.]*)(?=\.|$)/g, ''), field),
      sampled: found !== undefined,
    };
    this.mapping.set(`${property} ${match.field}`, match);
    return field;
  }

  /** With `typed`, the value takes the type that its property's serializer would give it. */
  value(given: Evaluated, path = '', typed = false): BsonValue {
    const { meaning } = given;
    const name = this.source(given);
    if (this.blanks.has(name) && path !== '') this.blanks.set(name, { name, path });
    switch (meaning.kind) {
      case 'blank':
        return PLACEHOLDER;
      case 'bson':
        return typed ? this.asStored(meaning.value, path) : meaning.value;
      case 'guid':
        return this.guid(meaning.text, path);
      case 'list':
        return bsonArray(
          meaning.items.map((item) => this.value({ ...given, meaning: item }, path, typed)),
        );
      case 'object':
        if (meaning.type !== '')
          this.notes.add(
            `The driver also writes the members of ${meaning.type} that are not set here.`,
          );
        return bsonDocument(
          meaning.members.map(([property, member]) => {
            const field = this.fieldFor(property, path, member);
            return [field, this.value(member, concatPaths(path, field), true)];
          }),
        );
      default:
        return this.wrong(given, 'A value');
    }
  }

  asText(given: Evaluated): string {
    const { meaning } = given;
    return meaning.kind === 'bson' && meaning.value.type === 'string'
      ? meaning.value.value
      : this.wrong(given, 'A string');
  }

  asNumber(given: Evaluated): number {
    const value = given.meaning.kind === 'bson' ? given.meaning.value : undefined;
    return value?.type === 'int32' || value?.type === 'int64' || value?.type === 'double'
      ? Number(value.value)
      : this.wrong(given, 'A number');
  }

  asItems(given: Evaluated): Evaluated[] {
    const { meaning } = given;
    if (meaning.kind === 'list') return meaning.items.map((item) => ({ ...given, meaning: item }));
    if (meaning.kind !== 'bson' || meaning.value.type !== 'array')
      return this.wrong(given, 'A list');
    return meaning.value.items.map((value) => ({ ...given, meaning: { kind: 'bson', value } }));
  }

  /** A BsonDocument, or a string of JSON, which the driver takes wherever it takes one. */
  asDocument(given: Evaluated, wanted = 'A document'): BsonDocument {
    const value = given.meaning.kind === 'bson' ? given.meaning.value : undefined;
    if (value?.type !== 'string')
      return value?.type === 'document' ? value : this.wrong(given, wanted);
    try {
      return parseDocument(value.value, { literalsOnly: true });
    } catch (error) {
      return this.fail(`This string is not a document. In it: ${errorMessage(error)}`, given);
    }
  }

  private asStored(value: BsonValue, path: DottedPath): BsonValue {
    const field = this.fieldAt(path);
    const types = new Set(
      [...(field?.types ?? []), ...(field?.elementTypes ?? [])].filter(
        (type) => type !== 'null' && type !== 'array',
      ),
    );
    const [type] = types.size === 1 ? types : [];
    if (value.type === 'int32' && type) return FROM_INT[type]?.(value.value) ?? value;
    if (value.type !== 'string' || type !== 'objectId' || !/^[\da-f]{24}$/i.test(value.value))
      return value;
    this.notes.add(
      `${path} holds ObjectIds, so the string is sent as one, as BsonRepresentation does.`,
    );
    return objectIdFromHex(value.value);
  }

  private guid(text: string, path: DottedPath): BsonValue {
    const field = this.fieldAt(path);
    const order = storedOrder(field?.values ?? [], this.options.uuidOrder ?? 'unspecified');
    if (!order && [...(field?.types ?? []), ...(field?.elementTypes ?? [])].includes('string'))
      return bsonString(text.toLowerCase());
    if (!order)
      this.notes.add(
        'The sample does not show how this Guid is stored, so it is sent as a standard UUID.',
      );
    return uuidToBinary(text, order ?? 'standard');
  }
}
