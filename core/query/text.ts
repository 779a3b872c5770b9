/** A query as it was typed. Text is kept, not BSON, so that comments and half-typed input last. */
export interface QueryText {
  filter: string;
  projection: string;
  sort: string;
  skip: string;
  limit: string;
  collation: string;
  hint: string;
  maxTimeMS: string;
}

export type QueryPart = keyof QueryText;

export const QUERY_LABELS: Readonly<Record<QueryPart, string>> = {
  filter: 'Filter',
  projection: 'Projection',
  sort: 'Sort',
  skip: 'Skip',
  limit: 'Limit',
  collation: 'Collation',
  hint: 'Hint',
  maxTimeMS: 'Time limit',
};

export const QUERY_PARTS = Object.keys(QUERY_LABELS) as readonly QueryPart[];

export const EMPTY_QUERY: QueryText = {
  filter: '',
  projection: '',
  sort: '',
  skip: '',
  limit: '',
  collation: '',
  hint: '',
  maxTimeMS: '',
};

/** The parts that hold something. */
export const filledParts = (query: QueryText): QueryPart[] =>
  QUERY_PARTS.filter((part) => !/^\s*(\{\s*\}\s*)?$/.test(query[part]));
