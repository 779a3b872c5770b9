import type { Span } from '../syntax/parse-error';
import type { Given } from './meaning';
import type { Reader } from './reader';

/** A call's arguments, taken one by one. One that is never taken is an error, so none is dropped. */
export class Arguments {
  private readonly left: Given[];

  constructor(
    readonly reader: Reader,
    readonly callee: string,
    readonly span: Span,
    given: readonly Given[],
  ) {
    this.left = [...given];
  }

  get count(): number {
    return this.left.length;
  }

  peek(): Given | undefined {
    return this.left[0];
  }

  /** By its name, or else the next by position. A `null` is the same as leaving it out. */
  optional(name: string): Given | undefined {
    const given = this.find(name);
    return given?.meaning.kind === 'bson' && given.meaning.value.type === 'null'
      ? undefined
      : given;
  }

  next(name: string): Given {
    return this.find(name) ?? this.reader.fail(`${this.callee} needs its ${name}.`, this.span);
  }

  text(name: string): string {
    return this.reader.textOf(this.next(name));
  }

  number(name: string): number {
    return this.reader.numberOf(this.next(name));
  }

  /** A `params` argument: all that is left, or the items of a single list. */
  rest(): Given[] {
    const all = this.left.splice(0);
    const meaning = all.length === 1 ? all[0]?.meaning : undefined;
    return meaning?.kind === 'list' || (meaning?.kind === 'bson' && meaning.value.type === 'array')
      ? all.flatMap((list) => this.reader.itemsOf(list))
      : all;
  }

  /** Runs `read`, and refuses what it leaves. */
  use<Result>(read: (args: Arguments) => Result): Result {
    const result = this.reader.at(this.span, () => read(this));
    const [extra] = this.left;
    return extra
      ? this.reader.fail(`This argument of ${this.callee} is not supported.`, extra)
      : result;
  }

  private find(name: string): Given | undefined {
    const named = this.left.findIndex((given) => given.name === name);
    return named >= 0 || (this.left[0] && this.left[0].name === undefined)
      ? this.left.splice(Math.max(named, 0), 1)[0]
      : undefined;
  }
}

/** A table's entry, never one that objects inherit. */
export const entryOf = <Entry>(
  table: Readonly<Record<string, Entry>>,
  name: string,
): Entry | undefined => (Object.hasOwn(table, name) ? table[name] : undefined);
