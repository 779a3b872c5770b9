import type { FileRecord } from '../../files/byte-window';
import type { FormatCodec, FormatReader } from '../codec';
import { findChosenPart } from '../parts';
import { listNames, Remarks } from '../remarks';
import { parseXml } from './parser';
import { XmlRecords } from './records';
import { descendants, type ElementShape, guessRecordShape, hasFields, surveyXml } from './shape';

const MOST_OFFERED = 200;

/** The elements and attributes that lie beside the records, or above them. */
function listLeftOut(shape: ElementShape, record: ElementShape): string[] {
  const attributes = Array.from(shape.attributes.keys(), (name) => `${name} of <${shape.name}>`);
  const children = [...shape.children.values()].flatMap((child) => {
    if (child === record) return [];
    if (record.path.startsWith(`${child.path}/`)) return listLeftOut(child, record);
    return child.count > 1 ? `${child.count} <${child.name}>` : `<${child.name}>`;
  });
  return [...children, ...attributes];
}

export const xmlCodec: FormatCodec = {
  recognises: ({ bytes }) =>
    /^\s*<(?:\?xml|!--|!DOCTYPE|[\p{L}_][\p{L}\d_:.-]*(?:\s*\/?>\s*(?![,;\t|])|\s+[\p{L}_][^\s=<>]*\s*=))/u.test(
      bytes.toString('utf8', 0, 4000),
    ),
  async openReader(file, choices): Promise<FormatReader> {
    const top = await file.survey('shape', (window) => surveyXml(window.rest(), file.name));
    const guess = guessRecordShape(top);
    const parts = descendants(top)
      .filter((shape) => shape === guess || shape.repeats || hasFields(shape))
      .map((shape) => ({ id: shape.path, label: `${shape.path} (${shape.count})`, shape }));
    const record = findChosenPart(parts, choices.part)?.shape ?? guess;
    const all = parts
      .filter(({ shape }, at) => at < MOST_OFFERED || shape === record)
      .map(({ id, label }) => ({ id, label }));
    const leftOut = listLeftOut(top, record);
    const notes =
      leftOut.length > 0
        ? [`What is outside <${record.name}> is left out: ${listNames(leftOut)}.`]
        : [];
    const remarks = new Remarks();
    return {
      settled: { part: record.path },
      parts: { label: 'Record element', all },
      total: record.count,
      notes: () => [...notes, ...remarks.notes],
      async *records(window): AsyncGenerator<FileRecord[]> {
        const records = new XmlRecords(top, record, choices.keepsText ?? false, remarks);
        for await (const _ of parseXml(window.rest(), file.name, records)) yield records.take();
      },
    };
  },
};
