export { columnName, columnPaths } from './column-names';
export { CsvTable } from './csv-table';
export { checkDatePattern } from './date-pattern';
export * from './defaults';
export * from './formats';
export { isIndented, jsonFrame, jsonText } from './json-text';
export * from './options';
