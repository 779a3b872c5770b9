export { ENCRYPTED_SUBTYPE } from './bare-text';
export { formatDate, parseDate } from './dates';
export { previewRaw, previewValue } from './preview';
export * from './settings';
export { fromSpreadsheetText, toSpreadsheetText } from './spreadsheet';
export { resolveTimeZone } from './time-zone';
export { defaultValue, editText, parseTyped } from './typed-input';
