const KEPT_BYTES = 4 * 1024 * 1024;

/** Rows that follow each other, from the row with the index `first` on. */
export interface RowBlock {
  readonly first: number;
  readonly rows: readonly Uint8Array[];
}

interface HeldBlock extends RowBlock {
  /** How much further on its rows were on the server than they are shown. */
  readonly drift: number;
}

/** Reads a part of a result by its position, without the rows before it. */
export interface RowSeeker {
  /** The rows come in another order each time, so only the result's own cursor can reach one. */
  readonly isUnordered?: boolean;
  /** It may give more rows than the range has. `isLast` says that the result ends with them. */
  read(
    range: { first: number; end: number; total: number | undefined },
    signal: AbortSignal,
  ): Promise<RowBlock & { readonly isLast: boolean }>;
  count(signal: AbortSignal): Promise<number>;
}

const endOfBlock = ({ first, rows }: RowBlock): number => first + rows.length;

/** The blocks of a result that lie beyond what its cursor has read. They never overlap. */
export class FarRows {
  blocks: readonly HeldBlock[] = [];

  blockAt(index: number): HeldBlock | undefined {
    return this.blocks.find((block) => index >= block.first && index < endOfBlock(block));
  }

  row(index: number): Uint8Array | undefined {
    const block = this.blockAt(index);
    return block?.rows[index - block.first];
  }

  /** The range of at most `size` rows around a missing row that no block holds. */
  gapAround(index: number, size: number): { first: number; end: number } {
    const aligned = index - (index % size);
    const ends = this.blocks.map(endOfBlock).filter((end) => end <= index);
    const starts = this.blocks.map(({ first }) => first).filter((first) => first > index);
    return { first: Math.max(aligned, ...ends), end: Math.min(aligned + size, ...starts) };
  }

  /** Its rows must lie within a gap. */
  add(block: HeldBlock): void {
    if (block.rows.length > 0) this.blocks = [...this.blocks, block];
  }

  /** Takes rows out, and moves the later ones up. */
  remove(indexes: readonly number[]): void {
    const gone = new Set(indexes);
    this.blocks = this.blocks.map(({ first, rows, drift }) => ({
      drift,
      first: first - indexes.filter((index) => index < first).length,
      rows: rows.filter((_, offset) => !gone.has(first + offset)),
    }));
  }

  /** Frees memory, farthest from the rows in view first. A block with a `kept` row stays. */
  evict(from: number, to: number, kept: readonly number[]): void {
    const distance = (block: RowBlock): number =>
      Math.max(0, from - endOfBlock(block), block.first - to);
    let room = KEPT_BYTES;
    this.blocks = this.blocks
      .toSorted((a, b) => distance(a) - distance(b))
      .filter((block) => {
        room -= block.rows.reduce((sum, { length }) => sum + length, 0);
        const isKept = kept.some((row) => row >= block.first && row < endOfBlock(block));
        return room > 0 || distance(block) === 0 || isKept;
      });
  }
}
