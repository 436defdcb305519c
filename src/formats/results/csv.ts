import type { Result } from '../../model/result.js';
import { elementName, sizeOf, type Shape } from '../../language/value.js';

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvCell(value: string | number): string {
  if (typeof value === 'number') return String(value);
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export const csvLine = (cells: readonly (string | number)[]) => `${cells.map(csvCell).join(',')}\n`;

/** `y`, `e[0]`, `Kx[1,0]`, ... */
export const columnNames = (shapes: Readonly<Record<string, Shape>>) =>
  Object.entries(shapes).flatMap(([name, shape]) =>
    Array.from({ length: sizeOf(shape) }, (_, i) => elementName(name, shape, i)),
  );

export function* csvOf({ t, signals, shapes }: Result): Generator<string> {
  yield csvLine(['t', ...columnNames(shapes)]);
  const columns = Object.entries(shapes).map(([name, shape]) => ({
    samples: signals[name],
    size: sizeOf(shape),
  }));
  for (let row = 0; row < t.length; row++) {
    let line = String(t[row]);
    for (const { samples, size } of columns) {
      for (let i = row * size; i < (row + 1) * size; i++) line += `,${samples[i]}`;
    }
    yield `${line}\n`;
  }
}
