import { decode } from '../../../../core/bson';
import { isIndented, jsonFrame, jsonText } from '../../../../core/transfer';
import type { FormatCodec } from '../codec';
import { BsonToJson } from './from-bson';
import { jsonRecords } from './records';

/** After any comments: an array of documents, a document, or a call in the shell. */
const STARTS_AS_JSON =
  /^(?:\s|\/\/[^\r\n]*[\r\n]|```\w*)*(?:\/\*|\[\s*(?:[{\]/]|$)|\{\s*(?:["'}]|[\p{L}\d_$]+\s*:)|db\.[^\r\n,]*\()/u;

export const jsonCodec: FormatCodec = {
  recognises: ({ name, bytes }) =>
    /\.(nd)?jsonl?(\.gz)?$/i.test(name) || STARTS_AS_JSON.test(bytes.toString('utf8', 0, 4000)),
  openReader: () => ({ records: jsonRecords }),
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
};
