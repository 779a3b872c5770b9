import { LIST_TYPE, type StoredShape } from '../classes/shapes';
import type { CodeSpan } from '../syntax/tree';
import { type Evaluated, isNull } from './meaning';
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
    readonly span: CodeSpan,
    given: readonly Evaluated[],
    readonly typeArguments: readonly StoredShape[] = [],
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
    return isNull(given) ? undefined : given;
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

  all(): readonly Evaluated[] {
    return this.left.splice(0);
  }

  /** A `params` argument: all that is left, or the items of a single list. */
  rest(): readonly Evaluated[] {
    const all = this.all();
    const meaning = all.length === 1 ? all[0]?.meaning : undefined;
    if (meaning?.kind === 'blank' && LIST_TYPE.test(meaning.type?.name ?? ''))
      this.reader.require(...all);
    return meaning?.kind === 'list' || (meaning?.kind === 'bson' && meaning.value.type === 'array')
      ? all.flatMap((list) => this.reader.asItems(list))
      : all;
  }

  /** Takes out the arguments that have no bearing, such as a cancellation token. */
  drop(isIdle: (given: Evaluated) => boolean): void {
    this.left.splice(0, this.left.length, ...this.left.filter((given) => !isIdle(given)));
  }

  copy(): CallArguments {
    return new CallArguments(this.reader, this.callee, this.span, this.left, this.typeArguments);
  }

  /** For a definition, which reads a fresh copy of the arguments each time that it is rendered. */
  defer(): () => CallArguments {
    const saved = this.copy();
    this.left.length = 0;
    return () => saved.copy();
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
