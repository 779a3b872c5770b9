/** Why a write cannot be undone. Each follows the words "There is no undo." */
export const NO_UNDO = {
  off: 'It is turned off for this connection.',
  timeseries: 'A time-series collection cannot be restored by _id.',
  capped: 'A capped collection cannot take documents back in their old places.',
  tooMuch: 'These documents are more than the undo journal holds.',
} as const;
