import { bytesToHex, rawDocument, rawGet } from '../../core/bson';
import { type DisplaySettings, previewRaw } from '../../core/display';

export function documentIdKey(document: Uint8Array): string | undefined {
  const id = rawGet(rawDocument(document), ['_id']);
  return id && id.type + bytesToHex(id.bytes.subarray(id.start, id.end));
}

export function idText(document: Uint8Array, display: DisplaySettings): string {
  const id = rawGet(rawDocument(document), ['_id']);
  const text = id ? previewRaw(id, display, 80) : '';
  return id?.type === 'string' ? `"${text}"` : text;
}
