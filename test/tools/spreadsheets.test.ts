/** Workbooks in both directions against openpyxl and LibreOffice. */
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { useTransfers } from '../support/transfer';
import { openpyxlFolder, runProgram } from './programs';

const { db, folder, exportTo, read } = useTransfers();
let PYTHONPATH: string;
let ours: string;

const python = async (program: string, path: string) =>
  (
    await runProgram('python3', ['-c', program, path], {
      env: { ...process.env, PYTHONPATH, PYTHONUTF8: '1' },
    })
  ).stdout;

/** Opens the file in LibreOffice, which calculates its formulas, and saves it again. */
async function savedByLibreOffice(path: string) {
  const profile = `-env:UserInstallation=${pathToFileURL(join(folder, 'profile'))}`;
  await runProgram('soffice', [
    profile,
    '--headless',
    '--convert-to',
    'xlsx',
    '--outdir',
    join(folder, 'saved'),
    path,
  ]);
  return join(folder, 'saved', basename(path));
}

beforeAll(async () => {
  PYTHONPATH = openpyxlFolder();
  const { target } = await db.collectionOf(`{
    _id: 1, formula: "=1+1", zip: "007", text: " a & <b>\\n東京 😀", int: -5, long: Long("123456789012345"),
    big: Long("9007199254740993"), double: 0.1, nan: NaN, money: Decimal128("7.10"), exact: Decimal128("0.1234567890123456789"),
    ok: true, at: ISODate("2031-05-06T07:08:09Z"), old: ISODate("1850-01-01T00:00:00Z"), a: { b: [2] } }`);
  ours = (await exportTo('ours.xlsx', target, { format: 'xlsx' })).path;
});

const LIST_CELLS = `
import sys, json, openpyxl
names, cells = openpyxl.load_workbook(sys.argv[1]).active.iter_rows()
print(json.dumps({name.value: [cell.data_type, cell.value] for name, cell in zip(names, cells)}, default=str))`;

const CELLS = {
  _id: ['n', 1],
  formula: ['s', '=1+1'],
  zip: ['s', '007'],
  text: ['s', ' a & <b>\n東京 😀'],
  int: ['n', -5],
  long: ['n', 123456789012345],
  big: ['s', '9007199254740993'],
  double: ['n', 0.1],
  nan: ['s', 'NaN'],
  money: ['n', 7.1],
  exact: ['s', '0.1234567890123456789'],
  ok: ['b', true],
  at: ['d', '2031-05-06 07:08:09'],
  old: ['s', '1850-01-01T00:00:00.000Z'],
  'a.b[0]': ['n', 2],
};

test('openpyxl finds each cell of an export with its type', async () =>
  expect(JSON.parse(await python(LIST_CELLS, ours))).toEqual(CELLS));

test('LibreOffice changes no value of an export, and runs no text as a formula', async () => {
  const saved = await savedByLibreOffice(ours);
  // It saves a Boolean as the formula TRUE().
  expect({ ...JSON.parse(await python(LIST_CELLS, saved)), ok: CELLS.ok }).toEqual(CELLS);
  expect(await read('saved.xlsx', readFileSync(saved))).toEqual(
    await read('again.xlsx', readFileSync(ours)),
  );
});

const WRITE_WORKBOOK = `
import sys, datetime, openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904
book = openpyxl.Workbook()
if sys.argv[1].endswith('1904.xlsx'): book.epoch = CALENDAR_MAC_1904
book.active.append(['ignored'])
sheet = book.create_sheet('Stock')
sheet.append(['bay', 'count', 'price', 'checked', 'day', 'opens', 'open', 'total', 'label'])
sheet.append(['00731', 4, 2.5, datetime.datetime(2031, 5, 6, 14, 30), datetime.date(1999, 12, 31), datetime.time(8, 15), True, '=B2*C2', '=A2&"x"'])
book.save(sys.argv[1])`;

test.each(['1900', '1904'])(
  'their workbooks in the %s system are read, with formulas as their stored values',
  async (system) => {
    const path = join(folder, `theirs-${system}.xlsx`);
    await python(WRITE_WORKBOOK, path);
    const values =
      'bay: "00731", count: 4, price: 2.5, checked: ISODate("2031-05-06T14:30:00.000Z"), day: ISODate("1999-12-31T00:00:00.000Z"), opens: "08:15:00", open: true';
    expect(await read('a.xlsx', readFileSync(path), { part: 'Stock' })).toEqual([`{ ${values} }`]);
    const saved = readFileSync(await savedByLibreOffice(path));
    expect(await read('b.xlsx', saved, { part: 'Stock' })).toEqual([
      `{ ${values}, total: 10, label: "00731x" }`,
    ]);
  },
);
