import type { ExportOptions, LoadOptions } from '../contract';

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
