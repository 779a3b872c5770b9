import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  bsonString,
  type DottedPath,
} from '../../bson';
import type { UuidOrder } from '../../bson/uuid';
import { DocentError, errorMessage, rethrowUnless } from '../../errors';
import type { SampledField } from '../../query/sampled-fields';
import { parseDocument } from '../../syntax';
import { ParseError, type Span } from '../../syntax/parse-error';
import type { ClassMaps } from '../classes/class-maps';
import type { CSharpSource } from '../classes/library';
import { type CodeSpan, printType, sourceText } from '../syntax/tree';
import { type Evaluated, heldValue, isUnfilled, placed, UnfilledBlankError } from './meaning';

export interface CSharpOptions {
  /** The collection's sampled fields, which stand in for the classes that are not known. */
  readonly fields?: readonly SampledField[];
  /** Values for the blanks, by name. */
  readonly filled?: ReadonlyMap<string, BsonValue>;
  /** Whether each condition holds, by name. */
  readonly switches?: ReadonlyMap<string, boolean>;
  readonly uuidOrder?: UuidOrder;
  /** Which of the code's operations to read. By default it is the first that can be read. */
  readonly operation?: number;
  /** The files of the project. Pass the same array each time, so that they are indexed once. */
  readonly sources?: readonly CSharpSource[];
  /** The driver's major version. By default it is 3. */
  readonly driver?: 2 | 3;
  /** An unfilled blank's place is held by its name, not by Undefined. */
  readonly namesBlanks?: boolean;
}

export interface CSharpBlank {
  readonly name: string;
  /** The field that it is used with, when there is one. */
  readonly path?: DottedPath;
  /** Its C# type, when that is known. */
  readonly type?: string;
  /** The names of an enum's members, any of which fills it. */
  readonly choices?: readonly string[];
  /** Only a condition uses it, so that condition's switch can stand in for it. */
  readonly optional?: boolean;
}

export interface CSharpSwitch {
  /** The condition as it is written. */
  readonly name: string;
  readonly on: boolean;
  /** The values of the blanks decide it. */
  readonly decided: boolean;
}

export interface CSharpRemark {
  /** The reading is right only if an assumption holds. A hint points to a likely mistake in the code. */
  readonly kind: 'assumption' | 'hint' | 'note';
  readonly text: string;
  /** A correction of the code. */
  readonly fix?: Span & { readonly text: string };
}

export interface NameMatch {
  readonly property: string;
  readonly field: string;
  /** False when the sample has no such field. */
  readonly sampled: boolean;
}

/** Collects the blanks, switches, name matches and remarks of one reading, and checks the types of values. */
export class CSharpReader {
  readonly blanks = new Map<string, CSharpBlank>();
  readonly switches = new Map<string, CSharpSwitch>();
  readonly mapping = new Map<string, NameMatch>();
  readonly remarks = new Map<string, CSharpRemark>();
  /** True while a condition is worked out, which can do without the blanks that it asks for. */
  inCondition = false;
  private readonly positions = new Map<string, number>();

  constructor(
    readonly text: string,
    readonly options: CSharpOptions,
    readonly classes: ClassMaps,
  ) {}

  remark(kind: CSharpRemark['kind'], text: string, fix?: CSharpRemark['fix']): void {
    this.remarks.set(text, fix ? { kind, text, fix } : { kind, text });
  }

  assume(text: string): void {
    this.remark('assumption', text);
  }

  /** A place in a project's file is reported at the pasted code that led there. */
  fail(reason: string, span: CodeSpan): never {
    if (span.file === this.text) throw new ParseError(reason, this.text, span);
    throw new DocentError(
      'bad-value',
      `In the project's code ${sourceText(span).slice(0, 60)}: ${reason}`,
    );
  }

  /** Runs `work`, and adds this position in the code to any error that has none. */
  at<Result>(span: CodeSpan, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (error instanceof DocentError && !(error instanceof ParseError) && span.file === this.text)
        this.fail(error.message, span);
      throw error;
    }
  }

  /** For what is only nice to know. Whatever `work` asks for or fails at is forgotten. */
  quietly<Result>(work: () => Result): Result | undefined {
    const lists: Map<string, unknown>[] = [this.blanks, this.switches, this.remarks];
    const known = lists.map((list) => new Set(list.keys()));
    const { inCondition } = this;
    this.inCondition = true;
    try {
      return work();
    } catch (error) {
      rethrowUnless(error, DocentError);
      return undefined;
    } finally {
      this.inCondition = inCondition;
      for (const [at, list] of lists.entries())
        for (const key of list.keys()) if (!known[at]?.has(key)) list.delete(key);
    }
  }

  /** Lists a blank, and returns its name. */
  ask({ meaning, start }: Evaluated, usage: Pick<CSharpBlank, 'path' | 'type'> = {}): string {
    if (meaning.kind !== 'blank') return meaning.kind === 'pending' ? meaning.name : '';
    const { name } = meaning;
    if (meaning.members)
      this.assume(
        `${name} is taken to be given as it is after the code has set ${[...meaning.members.keys()].join(', ')}.`,
      );
    const earlier = this.blanks.get(name);
    this.positions.set(name, Math.min(start, this.positions.get(name) ?? start));
    const path = earlier?.path ?? usage.path;
    const type = meaning.type ? printType(meaning.type) : (earlier?.type ?? usage.type);
    const declared = type ? this.classes.library.find(type.replace(/\?$/, '')) : undefined;
    const choices = declared?.kind === 'enum' && declared.members.map((member) => member.name);
    const optional = this.inCondition && (earlier?.optional ?? !earlier);
    this.blanks.set(name, {
      name,
      ...(path && { path }),
      ...(type && { type }),
      ...(choices && { choices }),
      ...(optional && { optional }),
    });
    return name;
  }

  /** In the order of the code. */
  listBlanks(): CSharpBlank[] {
    const position = ({ name }: CSharpBlank): number => this.positions.get(name) ?? 0;
    return [...this.blanks.values()].sort((a, b) => position(a) - position(b));
  }

  /** Asks for all that are unfilled, and throws if any is. */
  require(...operands: readonly Evaluated[]): void {
    const [name] = operands.filter(isUnfilled).map((given) => this.ask(given));
    if (name !== undefined) throw new UnfilledBlankError(name);
  }

  /** Stands in for a blank. The server compares nothing with Undefined, and Docent writes it nowhere. */
  placeholder(name: string): BsonValue {
    return this.options.namesBlanks ? bsonString(`‹${name}›`) : { type: 'undefined' };
  }

  wrong(given: Evaluated, wanted: string, type?: string): never {
    if (isUnfilled(given)) throw new UnfilledBlankError(this.ask(given, { type }));
    this.fail(`${wanted} is expected here, which ${sourceText(given).slice(0, 60)} is not.`, given);
  }

  /** Runs `work`. If an unfilled blank stops it, `instead` gets the blank's name. */
  unlessUnfilled<Result>(work: () => Result, instead: (name: string) => Result): Result {
    try {
      return work();
    } catch (error) {
      rethrowUnless(error, UnfilledBlankError);
      return instead(errorMessage(error));
    }
  }

  /** Runs `work`. If an unfilled blank stops it, the result is a document that holds a placeholder. */
  orUnfilled(work: () => BsonDocument): BsonDocument {
    return this.unlessUnfilled(work, (name) => bsonDocument([[name, this.placeholder(name)]]));
  }

  asText(given: Evaluated): string {
    const value = heldValue(given);
    return value?.type === 'string' ? value.value : this.wrong(given, 'A string', 'string');
  }

  asNumber(given: Evaluated): number {
    const value = heldValue(given);
    return value?.type === 'int32' || value?.type === 'int64' || value?.type === 'double'
      ? Number(value.value)
      : this.wrong(given, 'A number', 'number');
  }

  asBoolean(given: Evaluated): boolean {
    const value = heldValue(given);
    return value?.type === 'boolean' ? value.value : this.wrong(given, 'true or false', 'bool');
  }

  asItems(given: Evaluated): readonly Evaluated[] {
    const { meaning } = given;
    if (meaning.kind === 'list') return meaning.items;
    if (meaning.kind === 'dictionary')
      return meaning.entries.map(([key, value]) =>
        placed(given, {
          kind: 'object',
          type: { name: 'KeyValuePair', typeArguments: [] },
          members: new Map(Object.entries({ Key: () => key, Value: () => value })),
        }),
      );
    const value = heldValue(given);
    return value?.type === 'array'
      ? value.items.map((item) => placed(given, { kind: 'bson', value: item }))
      : this.wrong(given, 'A list', 'list');
  }

  /** A BsonDocument, or a string of JSON, which the driver takes wherever it takes one. */
  asDocument(given: Evaluated, wanted = 'A document'): BsonDocument {
    const value = heldValue(given);
    if (value?.type !== 'string')
      return value?.type === 'document' ? value : this.wrong(given, wanted);
    try {
      return parseDocument(value.value, { literalsOnly: true });
    } catch (error) {
      return this.fail(`This string is not a document. In it: ${errorMessage(error)}`, given);
    }
  }
}
