import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';

export function zipOf(parts: Record<string, string | Buffer>, compress = true) {
  const zip = new ZipFile();
  for (const [path, content] of Object.entries(parts))
    zip.addBuffer(Buffer.from(content), path, { compress, mtime: new Date(2031, 0, 1) });
  zip.end();
  return buffer(zip.outputStream);
}

const relationship = (id: string, type: string, target: string) =>
  `<Relationship Id="${id}" Type="http://example.org/${type}" Target="${target}"/>`;

export const textCell = (text: string) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
export const sheetRow = (...cells: string[]) => `<row>${cells.join('')}</row>`;

/**
 * The parts of a workbook whose sheets have these rows. Style 1 is a date, 2 a time, 3 a date in a
 * format of its own, and 4 a number whose format has letters in it.
 */
export function workbookParts(
  sheets: Record<string, string>,
  { strings = '', properties = '' } = {},
) {
  const names = Object.keys(sheets);
  const listed = names.map(
    (name, at) =>
      `<sheet name="${name}" r:id="s${at}"${name.startsWith('Hidden') ? ' state="hidden"' : ''}/>`,
  );
  const related = [
    ...names.map((_, at) => relationship(`s${at}`, 'worksheet', `/xl/s${at}.xml`)),
    relationship('a', 'styles', 'styles.xml'),
    relationship('b', 'sharedStrings', 'strings.xml'),
  ];
  const formats =
    '<numFmt numFmtId="170" formatCode="[$-407]d\\.m\\.yy"/><numFmt numFmtId="171" formatCode="0.0 &quot;days&quot;;[Red]0"/>';
  const styles = [0, 22, 21, 170, 171].map((id) => `<xf numFmtId="${id}"/>`).join('');
  return {
    '_rels/.rels': `<Relationships>${relationship('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${related.join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${formats}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/s${at}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  };
}

export const workbookOf = (...input: Parameters<typeof workbookParts>) =>
  zipOf(workbookParts(...input));
