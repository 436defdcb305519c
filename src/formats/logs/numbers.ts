/** Numbers as loggers and spreadsheets spell them. */

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

const spelling = (mark: string, grouping: string) => ({
  plain: new RegExp(`^[-+]?(?:\\d+(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:[eE][-+]?\\d+)?$`),
  grouped: new RegExp(
    `^[-+]?[1-9]\\d{0,2}([${grouping}\\s'’])\\d{3}(?:\\1\\d{3})*([${mark}]\\d*)?$`,
  ),
});

/** Digits and signs as East Asian keyboards type them. */
const FULL_WIDTH = /^[-+.,]*[＋-９][-+.,＋-９]*$/;

/** Fortran marks the exponent of a double with D. */
const FORTRAN = /^[-+]?\d*\.\d+d[-+]\d+$/i;

const SPELLINGS = { point: spelling('.', ','), comma: spelling(',', '.') };

/** NaN if the cell is no finite number with this decimal mark. */
export function numberIn(cell: string, mark: DecimalMark): number {
  const { plain, grouped } = SPELLINGS[mark];
  if (plain.test(cell)) {
    const value = Number(mark === 'comma' ? cell.replace(',', '.') : cell);
    return Number.isFinite(value) ? value : NaN;
  }
  if (cell.startsWith('−')) return numberIn(cell.replaceAll('−', '-'), mark);
  if (FULL_WIDTH.test(cell)) return numberIn(cell.normalize('NFKC'), mark);
  if (FORTRAN.test(cell)) return numberIn(cell.replace(/d/i, 'e'), mark);
  const grouping = grouped.exec(cell)?.[1];
  if (grouping) return numberIn(cell.replaceAll(grouping, ''), mark);
  return /^(true|false)$/i.test(cell) ? Number(/^t/i.test(cell)) : NaN;
}
