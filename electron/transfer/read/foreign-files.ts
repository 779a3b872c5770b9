/** Files that people try to import but Docent cannot read. Each is named, with a way forward. */

import { DocentError } from '../../../core/errors';
import type { FileHead } from '../formats/codec';

interface ForeignKind {
  readonly what: string;
  readonly fix: string;
}

const UNPACK = 'Unpack it first.';
const TO_CSV = 'Save the table as CSV.';
const TO_JSON = 'Convert it to JSON first.';
const EXPORT = 'Export its data as CSV or JSON with the program that made it.';

/** Each mark is matched against the first bytes, read as one character each. */
const BINARY_KINDS: readonly (ForeignKind & { readonly mark: string; readonly at?: number })[] = [
  {
    mark: '\xd0\xcf\x11\xe0',
    what: 'an old Excel workbook (.xls), or one with a password',
    fix: 'Save it as .xlsx, without a password.',
  },
  { mark: '%PDF-', what: 'a PDF document', fix: TO_CSV },
  { mark: '{\\rtf', what: 'formatted text (RTF)', fix: 'Save it as plain text.' },
  { mark: 'SQLite format 3\0', what: 'an SQLite database', fix: EXPORT },
  { mark: 'PAR1\x15', what: 'a Parquet file', fix: EXPORT },
  { mark: 'Obj\x01', what: 'an Avro file', fix: EXPORT },
  { mark: 'ARROW1\0', what: 'an Arrow file', fix: EXPORT },
  { mark: 'PGDMP\x01', what: 'a PostgreSQL dump', fix: EXPORT },
  { mark: '\x89PNG', what: 'a picture', fix: 'GridFS can store it as a file.' },
  { mark: '\xff\xd8\xff\xe0', what: 'a picture', fix: 'GridFS can store it as a file.' },
  { mark: '7z\xbc\xaf', what: 'a 7-Zip archive', fix: UNPACK },
  { mark: 'Rar!\x1a', what: 'a RAR archive', fix: UNPACK },
  { mark: '1AY&SY', at: 4, what: 'packed with bzip2', fix: UNPACK },
  { mark: '\xfd7zXZ', what: 'packed with xz', fix: UNPACK },
  { mark: '\x28\xb5\x2f\xfd', what: 'packed with Zstandard', fix: UNPACK },
  { mark: 'ustar\x0000', at: 257, what: 'a tar archive', fix: UNPACK },
  { mark: 'ustar  \0', at: 257, what: 'a tar archive', fix: UNPACK },
];

/** Whether nearly all lines match, and `needed` matches one. */
const mostLines =
  (usual: RegExp, needed: RegExp) =>
  (lines: readonly string[]): boolean =>
    lines.some((line) => needed.test(line)) &&
    lines.filter((line) => usual.test(line)).length >= lines.length * 0.85;

const startsWith =
  (pattern: RegExp) =>
  (lines: readonly string[]): boolean =>
    pattern.test(lines.slice(0, 8).join('\n').trimStart());

const TEXT_KINDS: readonly (ForeignKind & { test(lines: readonly string[]): boolean })[] = [
  {
    what: 'a web page, not a table',
    fix: 'If it came from a download, sign in and download it again. A table on it can be saved as CSV from a spreadsheet.',
    test: startsWith(
      /^(?:<\?xml[^>]*>\s*|<!--[^>]*-->\s*)*<(?:!doctype html|html[\s>]|head>|body[\s>]|meta |table[^>]*>\s*<t(?:r|head|body)[\s>])/i,
    ),
  },
  {
    what: "a workbook in Excel 2003's XML",
    fix: 'Save it as .xlsx.',
    test: startsWith(/^<[\s\S]*(?:mso-application progid="Excel|<Workbook[^>]*office:spreadsheet)/),
  },
  {
    what: 'SQL',
    fix: EXPORT,
    test: startsWith(
      /^(?:(?:--|\/\*).*\n)*(?:insert\s+(?:ignore\s+)?into\s|(?:create|drop|alter)\s+(?:table|database|schema)\s|begin(?: transaction)?;|pragma \w+=|-- (?:MySQL|MariaDB|PostgreSQL|phpMyAdmin))/i,
    ),
  },
  { what: 'a vCard or a calendar', fix: EXPORT, test: startsWith(/^BEGIN:V(CARD|CALENDAR)/) },
  { what: 'LDIF', fix: EXPORT, test: startsWith(/^(version: 1\n)?dn: \w+=/) },
  {
    what: 'a table in Markdown, or one drawn with characters',
    fix: 'Delete its lines of dashes, or save it as CSV.',
    test: startsWith(/^(?:.*\|.*\n)?(?=.*[|+])[ |+:]*-{3}[-|+: ]*(?:\n|$)/),
  },
  {
    what: 'YAML',
    fix: TO_JSON,
    test: mostLines(
      /^\s*(?:- |-$|---|\.\.\.|[\w"'][\w "'.-]*:(?: |$))|^ {2}/,
      /^(?:- )?[\w"][\w ".-]*:(?: |$)/,
    ),
  },
  {
    what: 'a file of settings, such as TOML or INI',
    fix: TO_JSON,
    test: mostLines(
      /^\[\[?[\w. "-]+\]\]?\s*$|^\s*[\w.-]+\s*=|^;/,
      /^\s*[\w.-]+\s*=(?!\s*[[{]\s*$)/,
    ),
  },
];

const TEXT_EXTENSIONS: readonly (readonly [RegExp, what: string, fix: string])[] = [
  [/\.ya?ml$/i, 'YAML', TO_JSON],
  [/\.sql$/i, 'SQL', EXPORT],
  [/\.(toml|ini)$/i, 'a file of settings', TO_JSON],
  [/\.md$/i, 'Markdown', TO_CSV],
  [/\.(py|cs|java|rb|php|go|sh|ps1|ts)$/i, 'source code', 'Docent runs only scripts for mongosh.'],
];

function refuse(name: string, kind: ForeignKind | undefined): void {
  if (kind) throw new DocentError('wrong-format', `${name} is ${kind.what}.`, kind.fix);
}

export function refuseForeignBinary({ name, bytes }: FileHead): void {
  const start = bytes.toString('latin1', 0, 300);
  refuse(
    name,
    BINARY_KINDS.find(({ mark, at }) => start.startsWith(mark, at)),
  );
}

/** `head` must be in UTF-8. */
export function refuseForeignText({ name, bytes }: FileHead): void {
  const lines = bytes
    .toString('utf8', 0, 16_000)
    .split(/\r\n?|\n/)
    .filter((line) => !/^\s*(#|$)/.test(line))
    .slice(0, 40)
    .map((line) => line.slice(0, 500));
  refuse(
    name,
    TEXT_KINDS.find(({ test }) => test(lines)),
  );
}

export function refuseForeignName(name: string): void {
  const [, what, fix] =
    TEXT_EXTENSIONS.find(([ending]) => ending.test(name.replace(/\.gz$/i, ''))) ?? [];
  if (what && fix) refuse(name, { what, fix });
}
