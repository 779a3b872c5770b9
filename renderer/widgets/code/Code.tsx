import { memo, type ReactNode } from 'react';
import { classes } from '../../ui/classes';
import { formatCount } from '../../ui/format';
import { hasRightToLeft } from '../../ui/Isolated';
import styles from './Code.module.css';
import { type TokenKind, tokenColor, tokenizeLine } from './highlight';

const LONGEST_LINE = 2000;

const Line = memo(function Line({
  text,
  inComment,
}: {
  readonly text: string;
  readonly inComment: boolean;
}): ReactNode {
  // Adjacent tokens of one kind share a span, which keeps the DOM small.
  const runs: { start: number; kind: TokenKind }[] = [];
  for (const { start, kind } of tokenizeLine(text.slice(0, LONGEST_LINE), inComment).tokens) {
    if (runs.at(-1)?.kind !== kind) runs.push({ start: runs.length === 0 ? 0 : start, kind });
  }
  if (runs.length === 0) return text;
  // Hebrew or Arabic in a string would otherwise reverse the numbers that follow it.
  const unicodeBidi = hasRightToLeft(text) ? 'isolate' : undefined;
  return runs.map(({ start, kind }, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: keyed by offset, a keystroke would replace every later span
    <span key={index} style={{ color: tokenColor(kind), unicodeBidi }}>
      {text.slice(start, runs[index + 1]?.start)}
    </span>
  ));
});

/** Shell syntax or JSON in colour, with no box of its own. */
export function Highlighted({ text }: { readonly text: string }): ReactNode {
  let inComment = false;
  return text.split('\n').map((line, index, lines) => {
    const startsInComment = inComment;
    if (inComment || line.includes('/*')) inComment = tokenizeLine(line, inComment).inComment;
    const key = `${index}`;
    return (
      <span key={key}>
        <Line text={line} inComment={startsInComment} />
        {index < lines.length - 1 && '\n'}
      </span>
    );
  });
}

const LINES_IN_COLOUR = 400;

const firstLines = (text: string, count: number): string =>
  Number.isFinite(count)
    ? text
        .slice(0, count * 100)
        .split('\n', count)
        .join('\n')
    : text;

/** Code of any length. Only its start is coloured, because that takes an element for each token. */
export function LongCode({ text }: { readonly text: string }): ReactNode {
  const start = firstLines(text, LINES_IN_COLOUR);
  return (
    <>
      <Highlighted text={start} />
      {text.slice(start.length)}
    </>
  );
}

interface CodeViewProps {
  readonly label: string;
  readonly text: string;
  /** With `Infinity`, nothing is cut. */
  readonly maxLines?: number;
  /** With a border and a background, for use among other content. */
  readonly boxed?: boolean;
  readonly className?: string;
}

/** Read-only code. Long text is cut for display, and says so. */
export function CodeView({
  label,
  text,
  maxLines = 400,
  boxed,
  className,
}: CodeViewProps): ReactNode {
  const shown = firstLines(text, maxLines);
  return (
    <section
      aria-label={label}
      tabIndex={0}
      className={classes(styles.view, boxed && styles.boxed, className)}
    >
      <pre>
        <LongCode text={shown} />
      </pre>
      {shown.length < text.length && (
        <p className="caption">… {formatCount(text.length - shown.length)} more characters</p>
      )}
    </section>
  );
}
