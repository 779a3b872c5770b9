export interface Completion {
  readonly label: string;
  readonly detail?: string;
  /** What replaces the word. `$1` marks where the caret goes. */
  readonly insert: string;
}

/** What may be typed where a name goes, and where a value goes. */
export interface Vocabulary {
  readonly names: readonly Completion[];
  readonly values: readonly Completion[];
}
