import type { UuidOrder } from '../bson/uuid';
import type { ExportFormat } from './formats';
import type { DecimalMark, JSON_FLAVOURS, LOAD_MODES, Separator } from './options';

export interface ExportOptions {
  readonly format: ExportFormat;
  readonly flavour: keyof typeof JSON_FLAVOURS;
  readonly indented: boolean;
  /** For plain JSON and CSV. Empty means ISO 8601. */
  readonly datePattern: string;
  readonly timeZone: string;
  readonly uuidOrder: UuidOrder;
  readonly separator: Separator;
  readonly decimalMark: DecimalMark;
  readonly byteOrderMark: boolean;
  readonly arraysInOneCell: boolean;
  /** The names that lead to an array, each of whose elements gets a row. */
  readonly rowPer?: string[];
}

export interface LoadOptions {
  readonly mode: keyof typeof LOAD_MODES;
  /** The dotted paths by which a record is matched to a stored document. */
  readonly key: string[];
  readonly stopsAtError: boolean;
  /** Whether the source's indexes and collection options are created too. */
  readonly withStructure: boolean;
}

export const DEFAULT_EXPORT: ExportOptions = {
  format: 'array',
  flavour: 'canonical',
  indented: false,
  datePattern: '',
  timeZone: 'UTC',
  uuidOrder: 'unspecified',
  separator: ',',
  decimalMark: '.',
  byteOrderMark: true,
  arraysInOneCell: false,
};

export const DEFAULT_LOAD: LoadOptions = {
  mode: 'insert',
  key: ['_id'],
  stopsAtError: false,
  withStructure: true,
};
