import { errorMessage, rethrowUnless } from '../../errors';
import { substituteTypes } from '../classes/class-maps';
import type { StoredShape } from '../classes/shapes';
import {
  type CodeSpan,
  type CSharpDeclaration,
  type CSharpExpression,
  type CSharpMember,
  type CSharpMethod,
  type CSharpStatement,
  type CSharpTypeName,
  type ExpressionNode,
  sourceText,
} from '../syntax/tree';
import { freeNames } from '../syntax/walk';
import {
  type CodeContext,
  type Evaluated,
  type ExpressionMeaning,
  placed,
  UnfilledBlankError,
} from '../values/meaning';
import { resolveBlank } from '../values/operators';
import type { CSharpReader } from '../values/reader';

/**
 * What an expression is to the driver, as far as its text shows. `sent` is the very call that sends
 * a query, and `result` is anything made from its answer. `local` is known to be no collection,
 * and `foreign` has a type that is not the driver's.
 */
export type ExpressionRole =
  | 'collection'
  | 'find'
  | 'fluent'
  | 'linq'
  | 'sent'
  | 'result'
  | 'definition'
  | 'local'
  | 'foreign'
  | 'unknown';

/** A variable between two assignments. Its value is worked out only if an operation needs it. */
export interface Binding {
  read(): Evaluated;
  readonly role: ExpressionRole;
  readonly type?: CSharpTypeName;
  /** The same for all bindings of one object, which a call such as `Add` changes in place. */
  readonly identity: object;
  /** The objects that it holds by reference, and the variables that its lambdas use. */
  readonly holds?: ReadonlySet<object>;
  readonly captures?: ReadonlySet<string>;
  /** The variables whose object it may be, or may be a part of. */
  readonly owners?: readonly Binding[];
  /** The expression that it was given. */
  readonly origin?: { readonly node: CSharpExpression; readonly scope: Scope };
  /** Each looks at the value when it is read, and may remark on it. */
  readonly watchers: ((value: Evaluated) => void)[];
  used: boolean;
}

/** The parts of the reading that call each other. */
export interface CodeEngine {
  readonly reader: CSharpReader;
  /** The operation that is being read. The answer of any other is a blank. */
  site?: CSharpExpression;
  /** Whether that operation may just as well be a call on a list. */
  doubtful?: boolean;
  /** For each text that has named a blank or a switch, what it has stood for. */
  readonly labels: Map<string, unknown[][]>;
  /** Unlike `Scope.evaluate`, it leaves a filled blank as a blank, so that its members get their own. */
  evaluate(scope: Scope, node: CSharpExpression, expected?: CSharpTypeName): Evaluated;
  decide(scope: Scope, node: CSharpExpression): boolean;
  /** What a body returns. Undefined if it returns nothing. */
  run(scope: Scope, body: CSharpStatement, expected?: CSharpTypeName): Evaluated | undefined;
}

interface Surroundings {
  readonly variables: ReadonlyMap<string, Binding>;
  readonly functions: ReadonlyMap<string, CSharpMethod>;
  readonly types: ReadonlyMap<string, CSharpTypeName>;
  readonly owner?: CSharpDeclaration;
  /** How many calls of the user's own methods have led here. */
  readonly depth: number;
}

/** The key of a field that the code has assigned. */
export const fieldKey = (name: string): string => `this.${name}`;

export class Scope implements CodeContext {
  constructor(
    readonly engine: CodeEngine,
    readonly around: Surroundings = {
      variables: new Map(),
      functions: new Map(),
      types: new Map(),
      depth: 0,
    },
  ) {}

  get reader(): CSharpReader {
    return this.engine.reader;
  }

  with(changes: Partial<Surroundings>): Scope {
    return new Scope(this.engine, { ...this.around, ...changes });
  }

  bind(entries: Iterable<readonly [string, Binding]>): Scope {
    return this.with({ variables: new Map([...this.around.variables, ...entries]) });
  }

  variable(name: string): Binding | undefined {
    return this.around.variables.get(name) ?? this.around.variables.get(fieldKey(name));
  }

  /** A field or a property of the class that the code is in. */
  member(name: string): { owner: CSharpDeclaration; member: CSharpMember } | undefined {
    const { owner } = this.around;
    return owner && this.reader.classes.library.member(owner, name);
  }

  declares(name: string): boolean {
    return this.variable(name) !== undefined || this.member(name) !== undefined;
  }

  /** A type, with the method's or the class's type parameters replaced. */
  type(written: CSharpTypeName): CSharpTypeName {
    return substituteTypes(written, this.around.types);
  }

  shape(written: CSharpTypeName): StoredShape {
    return this.reader.classes.shape(this.type(written));
  }

  evaluate(node: CSharpExpression, expected?: CSharpTypeName): Evaluated {
    return resolveBlank(this.reader, this.engine.evaluate(this, node, expected));
  }

  decide(node: CSharpExpression): boolean {
    return this.engine.decide(this, node);
  }

  invoke({ parameters, body }: ExpressionNode<'lambda'>, args: readonly Evaluated[]): Evaluated {
    const inner = this.bind(
      parameters.map(({ name }, at) => [
        name,
        createBinding(this, body, () => (args[at] ?? this.unknown(body)).meaning),
      ]),
    );
    if (body.kind !== 'statements') return inner.evaluate(body);
    return resolveBlank(this.reader, this.engine.run(inner, body.body) ?? this.unknown(body));
  }

  /** The text of an expression. The same text gets a number where it stands for something else. */
  label(node: CSharpExpression): string {
    const text = sourceText(node).replace(/^await /, '');
    const isFresh = /New|Generate|Random|Next/.test(text);
    const meant = [
      isFresh ? node : undefined,
      ...[...freeNames(node)].map((name) => this.variable(name)?.read),
    ];
    const earlier = this.engine.labels.get(text) ?? [];
    const found = earlier.findIndex((each) => each.every((part, at) => part === meant[at]));
    if (found < 0) this.engine.labels.set(text, [...earlier, meant]);
    const at = found < 0 ? earlier.length : found;
    return at === 0 ? text : `${text} (${at + 1})`;
  }

  /** A value that Docent cannot work out becomes a blank. */
  unknown(node: CSharpExpression, type?: CSharpTypeName): Evaluated {
    return placed(node, { kind: 'blank', name: this.label(node), type });
  }
}

/** Runs `work`. If an unfilled blank stops it, the result says so. */
export function orPending(work: () => ExpressionMeaning): ExpressionMeaning {
  try {
    return work();
  } catch (error) {
    rethrowUnless(error, UnfilledBlankError);
    return { kind: 'pending', name: errorMessage(error) };
  }
}

export function createBinding(
  { reader }: Scope,
  at: CodeSpan,
  compute: () => ExpressionMeaning,
  facts: Partial<Binding> = {},
): Binding {
  // A condition does not insist on its blanks, so what it worked out is not reused elsewhere.
  const known = new Map<boolean, Evaluated>();
  const watchers: Binding['watchers'] = [];
  const read = (): Evaluated => {
    const value = known.get(reader.inCondition) ?? placed(at, orPending(compute));
    known.set(reader.inCondition, value);
    if (!reader.inCondition) for (const watch of watchers) watch(value);
    return value;
  };
  return { role: 'unknown', identity: {}, used: false, ...facts, read, watchers };
}
