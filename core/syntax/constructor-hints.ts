export interface ConstructorHint {
  readonly name: string;
  /** In Monaco's snippet syntax. */
  readonly snippet: string;
  readonly detail: string;
}

/** The constructors worth offering in completion. The parser knows more spellings. */
export const CONSTRUCTORS: readonly ConstructorHint[] = [
  {
    name: 'ObjectId',
    snippet: 'ObjectId("$1")',
    detail: '24 hex digits; ObjectId() makes a new one',
  },
  { name: 'ISODate', snippet: 'ISODate("$1")', detail: 'A date such as 2031-05-06T14:30:00Z' },
  { name: 'Long', snippet: 'Long("$1")', detail: 'A 64-bit integer' },
  { name: 'Int32', snippet: 'Int32($1)', detail: 'A 32-bit integer' },
  { name: 'Double', snippet: 'Double($1)', detail: 'A floating-point number' },
  { name: 'Decimal128', snippet: 'Decimal128("$1")', detail: 'An exact decimal such as 7.10' },
  { name: 'NumberLong', snippet: 'NumberLong("$1")', detail: 'The same as Long' },
  { name: 'NumberInt', snippet: 'NumberInt($1)', detail: 'The same as Int32' },
  { name: 'NumberDecimal', snippet: 'NumberDecimal("$1")', detail: 'The same as Decimal128' },
  { name: 'UUID', snippet: 'UUID("$1")', detail: 'A standard UUID; UUID() makes a new one' },
  { name: 'CSUUID', snippet: 'CSUUID("$1")', detail: 'A legacy UUID in C# byte order' },
  { name: 'JUUID', snippet: 'JUUID("$1")', detail: 'A legacy UUID in Java byte order' },
  { name: 'PYUUID', snippet: 'PYUUID("$1")', detail: 'A legacy UUID in Python byte order' },
  { name: 'BinData', snippet: 'BinData($1, "$2")', detail: 'A subtype and Base64 data' },
  { name: 'HexData', snippet: 'HexData($1, "$2")', detail: 'A subtype and hexadecimal data' },
  { name: 'Timestamp', snippet: 'Timestamp($1, $2)', detail: 'Seconds and an increment' },
  { name: 'BSONRegExp', snippet: 'BSONRegExp("$1", "$2")', detail: 'A pattern and its flags' },
  { name: 'DBRef', snippet: 'DBRef("$1", $2)', detail: 'A collection name and an id' },
  { name: 'Code', snippet: 'Code("$1")', detail: 'Stored JavaScript' },
  { name: 'MinKey', snippet: 'MinKey()', detail: 'Sorts before every other value' },
  { name: 'MaxKey', snippet: 'MaxKey()', detail: 'Sorts after every other value' },
];
