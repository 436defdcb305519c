/** Where in a grid the table stands. */
import { isBlank } from '../cells.js';
import type { Grid, Places, Preamble, Row } from '../table.js';

export interface Layout extends Places, Preamble {
  readonly grid: Grid;
  /** The row that names the columns, if they were chosen by it. */
  readonly header?: Row;
  /** No data stands above this line. */
  readonly firstLine: number;
}

/** How far down a header may stand, and how many rows show what the others are like. */
export const SURVEYED_ROWS = 1000;
export const MOST_UNIT_ROWS = 3;

export function survey(rows: Iterable<Row>, firstLine = 1): Row[] {
  const taken: Row[] = [];
  for (const row of rows) {
    if (row.line >= firstLine && !isBlank(row) && taken.push(row) > SURVEYED_ROWS) break;
  }
  return taken;
}

/** The first rows that hold anything. */
export const firstRows = (grid: Grid, firstLine = 1) => survey(grid.rows(), firstLine);
