import { decode } from '../../../../core/bson';
import type { ExportOptions, ExportPreview } from '../../../../core/contract';
import { CsvTable, type TextTable, TypedCsvTable } from '../../../../core/transfer';
import { TextBuffer } from '../../files/text-buffer';
import type { FormatExporter } from '../codec';
import { exportInTwoPasses } from '../table/two-passes';

const tableFor = (options: ExportOptions): TextTable =>
  options.format === 'mongoimport' ? new TypedCsvTable() : new CsvTable(options);

export const csvExporter: FormatExporter = {
  write(batches, output): Promise<void> {
    const { options } = output;
    const table = tableFor(options);
    return exportInTwoPasses(
      batches,
      output,
      (document) => table.learn(document),
      async (again) => {
        const buffer = new TextBuffer();
        const isMarked = options.byteOrderMark && options.format === 'csv';
        buffer.append((isMarked ? '\ufeff' : '') + table.header());
        await output.writeEach(again, buffer, (bytes) => buffer.append(table.rows(decode(bytes))));
        await output.file.write(buffer.take());
      },
    );
  },
  preview(documents, options): ExportPreview {
    const table = tableFor(options);
    for (const document of documents) table.learn(document);
    const header = table.header();
    return { kind: 'text', text: header + documents.map((one) => table.rows(one)).join('') };
  },
};
