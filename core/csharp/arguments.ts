import type { Span } from '../syntax/parse-error';
import type { Evaluated } from './meaning';
import type { CSharpReader } from './reader';

/**
 * A call's arguments, which are taken one by one. An argument that is left over is an error, so
 * none is silently ignored.
 */
export class CallArguments {
  private readonly left: Evaluated[];

  constructor(
    readonly reader: CSharpReader,
    readonly callee: string,
    readonly span: Span,
    given: readonly Evaluated[],
  ) {
    this.left = [...given];
  }

  get count(): number {
    return this.left.length;
  }

  peek(): Evaluated | undefined {
    return this.left[0];
  }

  /**
   * Takes the argument with this name, or else the next positional one. A `null` counts as left
   * out.
   */
  optional(name: string): Evaluated | undefined {
    const given = this.find(name);
    return given?.meaning.kind === 'bson' && given.meaning.value.type === 'null'
      ? undefined
      : given;
  }

  next(name: string): Evaluated {
    return this.find(name) ?? this.reader.fail(`${this.callee} needs its ${name}.`, this.span);
  }

  text(name: string): string {
    return this.reader.asText(this.next(name));
  }

  number(name: string): number {
    return this.reader.asNumber(this.next(name));
  }

  /** A `params` argument: all that is left, or the items of a single list. */
  rest(): Evaluated[] {
    const all = this.left.splice(0);
    const meaning = all.length === 1 ? all[0]?.meaning : undefined;
    return meaning?.kind === 'list' || (meaning?.kind === 'bson' && meaning.value.type === 'array')
      ? all.flatMap((list) => this.reader.asItems(list))
      : all;
  }

  /** Runs `read`, and throws if it leaves an argument unread. */
  use<Result>(read: (args: CallArguments) => Result): Result {
    const result = this.reader.at(this.span, () => read(this));
    const [extra] = this.left;
    return extra
      ? this.reader.fail(`This argument of ${this.callee} is not supported.`, extra)
      : result;
  }

  private find(name: string): Evaluated | undefined {
    const named = this.left.findIndex((given) => given.name === name);
    return named >= 0 || (this.left[0] && this.left[0].name === undefined)
      ? this.left.splice(Math.max(named, 0), 1)[0]
      : undefined;
  }
}

/** Looks up a table's own entry, so that a name such as `constructor` finds nothing. */
export const lookUp = <Entry>(
  table: Readonly<Record<string, Entry>>,
  name: string,
): Entry | undefined => (Object.hasOwn(table, name) ? table[name] : undefined);
