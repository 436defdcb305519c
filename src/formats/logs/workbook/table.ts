/** Finds the table in an .xlsx workbook, on whichever sheet has it. */
import { BlockError } from '../../../diagram/faults.js';
import type { DataFile } from '../../../diagram/files.js';
import { listed } from '../../../language/wording.js';
import { unreadable } from '../file-format.js';
import { tableOf } from '../layout/body.js';
import { headingsIn, layoutUnder, likeliestHeader } from '../layout/by-heading.js';
import { numberedLayout, numericColumns } from '../layout/by-number.js';
import { firstRows, type Layout } from '../layout/layout.js';
import { shown, type Column, type Grid, type Selection, type Table } from '../table.js';
import { causeOf } from '../unpack.js';
import { sheetsIn, type Sheet } from './sheets.js';
import { Zip } from './zip.js';

const ADVICE = 'Save a workbook as CSV, or again as .xlsx.';

const refusalOf = (file: DataFile, error: unknown) =>
  unreadable(file, `this workbook cannot be read: ${causeOf(error)}. ${ADVICE}`);

function otherArchive(zip: Zip): string {
  if (zip.has('xl/workbook.bin')) return `an .xlsb workbook, which cannot be read. ${ADVICE}`;
  if (zip.has('content.xml')) return `an OpenDocument file, which cannot be read. ${ADVICE}`;
  return 'a zip archive that is no workbook. Unpack it first.';
}

const faultsIn = (file: string, sheet: string) => (line: number, message: string) =>
  new BlockError(`in sheet ${shown(sheet)}, ${message}`, { file, line });

function gridOf(file: DataFile, sheet: Sheet): Grid {
  const worksheet = sheet.open();
  return {
    faultAt: faultsIn(file.name, sheet.name),
    mayCountDays: (column) => worksheet.hidingFractions.has(column),
    *rows() {
      try {
        yield* worksheet.rows();
      } catch (error) {
        throw refusalOf(file, error);
      }
    },
  };
}

/** How well a sheet suits, and the way to its table or to the reason why it has none. */
function trial(grid: Grid, selection: Selection) {
  if (headingsIn(selection).length === 0) {
    const width = (numericColumns(firstRows(grid)).at(-1) ?? -1) + 1;
    const suits = [selection.time ?? 1, ...selection.columns].every((place) => +place <= width);
    return { suits, score: width, layout: () => numberedLayout(grid, selection) };
  }
  const header = likeliestHeader([grid], selection);
  const layout = (): Layout => {
    if (header) return layoutUnder(header, selection);
    throw grid.faultAt(1, 'there is no row of headings. Choose the columns by number.');
  };
  return { suits: header?.isComplete, score: header?.score ?? 0, layout };
}

const namesOf = (sheets: readonly Sheet[]) => listed(sheets.map(({ name }) => shown(name)));

function sheetsMeant(file: DataFile, sheets: readonly Sheet[], wanted?: Column): Sheet[] {
  if (wanted === undefined) return sheets.filter(({ isHidden }) => !isHidden);
  const meant = sheets.filter(({ name }, i) =>
    typeof wanted === 'number' ? i + 1 === wanted : name.toLowerCase() === wanted.toLowerCase(),
  );
  if (meant.length > 0) return meant;
  const message = `${file.name} has no sheet ${JSON.stringify(wanted)}, only ${namesOf(sheets)}`;
  throw new BlockError(message, { param: 'sheet' });
}

function layoutOf(file: DataFile, selection: Selection, wanted?: Column): Layout {
  const zip = new Zip(file.bytes);
  const sheets = sheetsIn(zip);
  if (!sheets) throw unreadable(file, `this is ${otherArchive(zip)}`);
  const trials = sheetsMeant(file, sheets, wanted).map((sheet) => ({
    sheet,
    ...trial(gridOf(file, sheet), selection),
  }));
  if (trials.length === 0) throw unreadable(file, 'this workbook shows no sheet');
  const suited = trials.filter(({ suits }) => suits);
  if (suited.length > 1) {
    const names = namesOf(suited.map(({ sheet }) => sheet));
    throw unreadable(file, `the sheets ${names} have these columns. Set "sheet" to one of them.`);
  }
  return (suited[0] ?? trials.sort((a, b) => b.score - a.score)[0]).layout();
}

export function workbookTable(file: DataFile, selection: Selection, sheet?: Column): Table {
  try {
    return tableOf(layoutOf(file, selection, sheet));
  } catch (error) {
    throw refusalOf(file, error);
  }
}
