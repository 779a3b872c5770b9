/** Why a write cannot be undone. Each follows the words "There is no undo." */
export const NO_UNDO = {
  off: 'It is turned off for this connection.',
  timeseries: 'A time-series collection cannot be restored by _id.',
  capped:
    'A capped collection cannot take documents back in their old places, and an insert can push its oldest documents out.',
  unreadable: 'This user may not read all that would have to be brought back.',
  encrypted: 'A collection with Queryable Encryption cannot be written without its keys.',
  notStaged: 'Only an $out into an ordinary, unsharded collection can be recorded.',
  tooMuch: 'These documents are more than the undo journal holds.',
} as const;
