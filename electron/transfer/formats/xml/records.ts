import {
  BSON_NULL,
  type BsonValue,
  bsonArray,
  bsonDocument,
  bsonString,
  encode,
  type FieldEntry,
  MAX_DOCUMENT_BYTES,
} from '../../../../core/bson';
import { DocentError } from '../../../../core/errors';
import { type FileRecord, TOO_LARGE } from '../../files/byte-window';
import type { Remarks } from '../remarks';
import type { XmlAttributes, XmlListener } from './parser';
import { type ElementShape, hasFields, isDataAttribute } from './shape';
import type { FieldType } from './values';

/** The field for the text of an element that also has attributes or children. */
const TEXT_FIELD = '#text';
/** What a field takes beside its name and its text. */
const FIELD_BYTES = 8;

interface OpenElement {
  readonly shape: ElementShape;
  readonly attributes: XmlAttributes;
  readonly children: Map<ElementShape, BsonValue[]>;
  text: string;
  keepsSpace: boolean;
}

/** Builds a document from each element of one shape. */
export class XmlRecords implements XmlListener {
  readonly #shapes: ElementShape[];
  readonly #open: OpenElement[] = [];
  #finished: FileRecord[] = [];
  #line = 0;
  #size = 0;

  constructor(
    top: ElementShape,
    private readonly recordShape: ElementShape,
    private readonly keepsText: boolean,
    private readonly remarks: Remarks,
  ) {
    this.#shapes = [top];
  }

  /** The records that have ended since the last call. */
  take(): FileRecord[] {
    const records = this.#finished;
    this.#finished = [];
    return records;
  }

  open(name: string, attributes: XmlAttributes, line: number): void {
    const shape = this.#shapes.at(-1)?.children.get(name);
    if (!shape) throw new DocentError('wrong-format', 'The file has changed while it was read.');
    this.#shapes.push(shape);
    if (shape === this.recordShape) {
      this.#line = line;
      this.#size = 0;
    } else if (this.#open.length === 0) return;
    this.#size += FIELD_BYTES + (shape.repeats ? 0 : name.length);
    for (const value of Object.values(attributes)) this.#size += value.length;
    const keepsSpace = attributes['xml:space'] === 'preserve';
    this.#open.push({ shape, attributes, children: new Map(), text: '', keepsSpace });
  }

  text(text: string, isCdata: boolean): void {
    const element = this.#open.at(-1);
    const isIndentation = !isCdata && /^\s*$/.test(text) && text.includes('\n');
    if (!element || (isIndentation && !element.keepsSpace)) return;
    this.#size += text.length;
    element.keepsSpace ||= isCdata;
    if (this.#size <= MAX_DOCUMENT_BYTES) element.text += text;
  }

  close(name: string): void {
    this.#shapes.pop();
    const element = this.#open.pop();
    if (!element) return;
    const value = this.#size <= MAX_DOCUMENT_BYTES ? this.#value(element) : undefined;
    const parent = this.#open.at(-1);
    if (!parent) this.#finished.push(this.#record(name, value));
    else if (value) {
      const siblings = parent.children.get(element.shape) ?? [];
      siblings.push(value);
      parent.children.set(element.shape, siblings);
    }
  }

  #record(name: string, value: BsonValue | undefined): FileRecord {
    const line = this.#line;
    const bytes =
      value && encode(value.type === 'document' ? value : bsonDocument([[name, value]]));
    if (bytes && bytes.length <= MAX_DOCUMENT_BYTES) return { line, bytes };
    return { line, reason: TOO_LARGE, record: `<${name}>` };
  }

  #scalar(text: string, type: FieldType | undefined): BsonValue {
    if (this.keepsText || !type || type.isText) return bsonString(text);
    return text.trim() === '' ? BSON_NULL : type.read(text);
  }

  #value({ shape, attributes, children, text: given, keepsSpace }: OpenElement): BsonValue {
    // A line break at either end comes from the file's indentation.
    const isWrapped = !keepsSpace && /^[ \t]*\n/.test(given);
    const text = isWrapped ? given.trim() : given;
    const fields = Object.entries(attributes)
      .filter(([name]) => isDataAttribute(name))
      .map(
        ([name, value]): FieldEntry => [
          shape.children.has(name) ? `@${name}` : name,
          this.#scalar(value, shape.attributes.get(name)),
        ],
      );
    if (fields.length === 0 && /^(true|1)$/.test(attributes['xsi:nil'] ?? '')) return BSON_NULL;
    if (!hasFields(shape)) return this.#scalar(text, shape.text);
    for (const [{ name, repeats }, values] of children)
      fields.push([name, repeats ? bsonArray(values) : (values[0] ?? BSON_NULL)]);
    if (text.trim() === '') return bsonDocument(fields);
    if (children.size > 0)
      this.remarks.add(
        `Text between elements is joined in ${TEXT_FIELD}, without its places`,
        this.#line,
      );
    return bsonDocument([...fields, [TEXT_FIELD, this.#scalar(text, shape.text)]]);
  }
}
