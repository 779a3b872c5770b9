import { decode } from '../../../../core/bson';
import type { ExportPreview } from '../../../../core/contract';
import { isIndented, jsonFrame, jsonText } from '../../../../core/transfer';
import type { FileHead, FormatCodec, FormatExporter, FormatReader } from '../codec';
import { BsonToJson } from './from-bson';
import { openScript } from './script';
import { hasStatements, isTranscript } from './statements';
import { openDocuments } from './wrapper';

const COMMENTS = /^(?:\s|\/\/[^\r\n]*|\/\*[\s\S]*?\*\/|```\w*)*/;
const STARTS_AS_JSON = /^(?:\/\*|\[\s*(?:[{\]/]|$)|\{\s*(?:["'}/]|[\p{L}\d_$]+\s*:))/u;

/** The start of the file, after any comments. */
const firstText = ({ bytes }: FileHead): string =>
  bytes.toString('utf8', 0, 256 * 1024).replace(COMMENTS, '');

const startsAsJson = (text: string): boolean => STARTS_AS_JSON.test(text.slice(0, 4000));

/** A cell of a table can hold lines of code, so in a file with such a name only the first counts. */
const tellingText = ({ name }: FileHead, text: string): string =>
  /\.(csv|tsv|tab)(\.gz)?$/i.test(name) ? text.split(/[\r\n,]/, 1).join('') : text;

const isScript = (head: FileHead, text: string): boolean =>
  hasStatements(tellingText(head, text)) ||
  (/\.([cm]?js|mongodb)(\.gz)?$/i.test(head.name) && !startsAsJson(text));

const jsonExporter: FormatExporter = {
  async write(batches, output): Promise<void> {
    const { options } = output;
    const { first, between, last, none } = jsonFrame(options);
    const buffer = new BsonToJson(options.flavour === 'relaxed');
    const skipsDecoding = options.flavour !== 'plain' && !isIndented(options);
    await output.writeEach(batches, buffer, (document) => {
      buffer.ascii(output.documents === 0 ? first : between);
      if (skipsDecoding) buffer.document(document);
      else buffer.append(jsonText(decode(document), options));
    });
    buffer.append(output.documents === 0 ? none : last);
    await output.file.write(buffer.take());
  },
  preview(documents, options): ExportPreview {
    const { first, between, last, none } = jsonFrame(options);
    const texts = documents.map((document) => jsonText(document, options));
    return { kind: 'code', text: texts.length === 0 ? none : first + texts.join(between) + last };
  },
};

export const jsonCodec: FormatCodec = {
  recognises(head): boolean {
    const text = firstText(head);
    if (text.startsWith('<')) return false;
    return startsAsJson(text) || isScript(head, text) || isTranscript(tellingText(head, text));
  },
  openReader(file, choices): Promise<FormatReader> {
    const text = firstText(file);
    if (isTranscript(text)) return openScript(file, choices, true);
    return isScript(file, text)
      ? openScript(file, choices, false)
      : openDocuments(file, choices.part);
  },
  exporter: jsonExporter,
};
