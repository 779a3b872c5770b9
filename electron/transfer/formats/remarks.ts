/** Things that happened to records and that the user should know, each with where it first did. */
export class Remarks {
  readonly #seen = new Map<string, { count: number; line: number }>();

  constructor(private readonly unit = 'line') {}

  add(remark: string, line: number): void {
    const known = this.#seen.get(remark) ?? { count: 0, line };
    known.count++;
    this.#seen.set(remark, known);
  }

  get notes(): string[] {
    return Array.from(this.#seen, ([remark, { count, line }]) => {
      const more = count === 1 ? '' : ` and ${count - 1} more`;
      return `${remark}: ${this.unit} ${line}${more}.`;
    });
  }
}

const MOST_NAMED = 6;

/** Such as `users, orders and 4 more`. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMED);
  const last = names.length > MOST_NAMED ? `${names.length - MOST_NAMED} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : (last ?? '');
}
