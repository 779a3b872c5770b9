import type { ReactNode } from 'react';

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
const QUOTED = /("[^"\\]*(?:\\.[^"\\]*)*"?)/;

export const hasRightToLeft = (text: string): boolean => RIGHT_TO_LEFT.test(text);

/** Code on one line. Hebrew or Arabic in quotes would otherwise reverse the numbers that follow it. */
export function Isolated({ text }: { readonly text: string }): ReactNode {
  if (!hasRightToLeft(text)) return text;
  return [...text.split(QUOTED).entries()].map(([position, part]) =>
    hasRightToLeft(part) ? (
      <bdi key={position} dir="ltr">
        {part}
      </bdi>
    ) : (
      part
    ),
  );
}
