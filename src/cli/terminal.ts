import type { Table } from '../drawing/content.js';
import { sampleText } from '../drawing/sample-text.js';

/** A user's text must not steer the terminal. */
const printable = (text: string) =>
  text.replace(
    /[^\P{Cc}\n]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );

export const say = (text: string) => void process.stdout.write(`${printable(text)}\n`);
export const complain = (text: string) => void process.stderr.write(`${printable(text)}\n`);

/** A reader that has gone, such as `head`, is no fault of the run. A full disk loses its output. */
export function guardStreams(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', () => {});
  process.stdout.once('error', ({ code = '', message }: NodeJS.ErrnoException) => {
    if (!['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)) return;
    complain(`cannot write standard output: ${message}`);
    process.exitCode ||= 1;
  });
}

export function warnOf(warnings: readonly string[]): void {
  for (const warning of warnings) complain(`warning: ${warning}`);
}

export function tableText({ title, header, rows }: Table): string {
  const cells = [...(header ? [header] : []), ...rows].map((row) =>
    row.map((cell) => (typeof cell === 'string' ? cell : sampleText(cell))),
  );
  const widthOf = (column: number) =>
    Math.max(...cells.map((row) => (column < row.length - 1 ? row[column].length : 0)));
  const lines = cells.map((row) =>
    `  ${row.map((cell, column) => cell.padEnd(widthOf(column))).join('  ')}`.trimEnd(),
  );
  return [title, ...lines].join('\n');
}

export function sayTables(tables: readonly Table[]): void {
  for (const table of tables) say(`\n${tableText(table)}`);
}
