/** Marks, in a builder's text, what is still to be filled in. */
export const GAP = '…';
