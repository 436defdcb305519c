/** Reads the cells of a table as numbers. */
import { isFormula, isMissing, isNumber } from './cells.js';
import { decimalMarkOf, needsMark } from './conventions.js';
import { numberIn, type DecimalMark } from './numbers.js';
import { shown, type Cell, type Row, type Table } from './table.js';

export class NumberReader {
  /** `numbersOf` gives the cells of a row that are evidence of the decimal mark. */
  constructor(
    private readonly table: Table,
    private readonly numbersOf: (row: Row) => Cell[],
    private mark: DecimalMark | undefined,
  ) {}

  /** Finding the mark may take a pass through the file, so it waits for a cell that needs it. */
  markFor(cell: string): DecimalMark {
    if (!this.mark && needsMark(cell)) this.mark = decimalMarkOf(this.table, this.numbersOf);
    return this.mark ?? 'point';
  }

  /** NaN if the cell is missing. */
  at({ line, cells }: Row, column: number): number {
    const cell = cells[column] ?? '';
    const value = typeof cell === 'number' ? cell : numberIn(cell, this.markFor(cell));
    if (Number.isFinite(value) || isMissing(cell)) return value;
    const complaint = this.complaintOf(String(cell));
    throw this.table.faultAt(line, `${shown(cell)} in ${this.table.label(column)} ${complaint}`);
  }

  private complaintOf(cell: string): string {
    if (isFormula(cell)) return 'is a formula with no saved value. Save it from a spreadsheet.';
    if (!isNumber(cell)) return 'is not a number';
    return `does not fit the decimal ${this.mark} with which this file is read`;
  }
}
