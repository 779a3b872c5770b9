export { columnName, columnNames, columnPaths } from './column-names';
export { CsvTable, type TextTable, TypedCsvTable } from './csv-table';
export { checkDatePattern } from './date-pattern';
export * from './defaults';
export { FlatTable } from './flat-table';
export * from './formats';
export { isIndented, jsonFrame, jsonText, plainText } from './json-text';
export * from './options';
export { describeTypeChanges, type TypeChange } from './type-changes';
