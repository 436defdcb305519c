/** The rows of a result from its CSV. Logs from other programs have readers of their own. */
import { DiagramError } from '../../diagram/faults.js';
import type { Source } from '../../diagram/place.js';
import { elementName, plainShape, SCALAR, sizeOf, type Shape } from '../../language/value.js';
import { counted, quoted } from '../../language/wording.js';
import { columnNames, csvLine } from './csv.js';
import type { Rows } from './details.js';
import { misplacedRow } from './samples.js';

type Text = Required<Source>;

const NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|Infinity|NaN)$/i;

function faultAt(source: Text, offset: number, message: string): DiagramError {
  // To split a long text into its lines would take more memory than reading it did.
  const { name, text } = source;
  const start = text.lastIndexOf('\n', offset - 1) + 1;
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < start; at = text.indexOf('\n', at + 1)) line++;
  return new DiagramError([{ file: name, line, column: offset - start + 1, message }]);
}

/** The names in the first row, without the apostrophes that kept them from being formulas. */
function headingsOf(source: Text): { names: string[]; end: number } {
  const { text } = source;
  const cell = /(?:"([^"]*(?:""[^"]*)*)"|([^",\r\n]*))(,|\r?\n|$)/y;
  const names: string[] = [];
  for (let end = 0; ; end = cell.lastIndex) {
    const found = cell.exec(text);
    if (!found) throw faultAt(source, end, 'this heading has a stray quote or line end');
    const name = found[1]?.replaceAll('""', '"') ?? found[2];
    names.push(name.replace(/^'(?=\s*[=+\-@]|[\t\r])/, ''));
    if (found[3] !== ',') return { names, end: cell.lastIndex };
  }
}

/** The output whose elements begin at a column, if they are all there and in order. */
function outputAt(names: readonly string[], first: number): [string, Shape] {
  const [, name] = /^(.*)\[0(?:,0)?\]$/s.exec(names[first]) ?? [];
  if (name === undefined || names.includes(name)) return [names[first], SCALAR];
  const indexAt = (column: number) =>
    names[column]?.startsWith(name) &&
    /^\[(\d+)(?:,(\d+))?\]$/.exec(names[column].slice(name.length));
  let last = first;
  while (indexAt(last + 1)) last++;
  const [, row, col] = indexAt(last) as (string | undefined)[];
  const shape = plainShape(Number(row) + 1, Number(col ?? 0) + 1, col === '0' || undefined);
  const own = names.slice(first, last + 1);
  const isWhole =
    sizeOf(shape) === own.length && own.every((each, i) => each === elementName(name, shape, i));
  return isWhole ? [name, shape] : [names[first], SCALAR];
}

function outputsIn(names: readonly string[]): [string, Shape][] {
  const outputs: [string, Shape][] = [];
  for (let column = 0; column < names.length; column += sizeOf(outputs[outputs.length - 1][1]))
    outputs.push(outputAt(names, column));
  return outputs;
}

function checkHeadings(source: Text, names: readonly string[]): void {
  const refuse = (message: string) => faultAt(source, 0, message);
  const isStudy = names.includes('status') && ['run', 'file'].includes(names[0]);
  if (isStudy) {
    const kind = names[0] === 'run' ? 'sweep' : 'comparison';
    throw refuse(`this is the table of a ${kind}, and holds no signals in time`);
  }
  if (names[0] !== 't')
    throw refuse(`the first column of a result is "t", but here it is ${quoted(names[0])}`);
  const seen = new Set<string>();
  const twice = names.find((name) => seen.size === seen.add(name).size);
  if (twice !== undefined) throw refuse(`two columns are called ${quoted(twice)}`);
}

/** The numbers, column by column, and where each row begins. */
function bodyOf(source: Text, names: readonly string[], from: number) {
  const { text } = source;
  const columns = names.map((): number[] => []);
  const starts: number[] = [];
  for (let start = from, end; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    const line = text.slice(start, end);
    if (line.trim() === '') continue;
    const cells = line.split(',');
    if (cells.length !== names.length) {
      const found = `this row has ${counted(cells.length, 'value')}`;
      throw faultAt(source, start, `${found}, but there are ${counted(names.length, 'heading')}`);
    }
    let offset = start;
    cells.forEach((cell, column) => {
      if (!NUMBER.test(cell.trim())) {
        const message = `${quoted(cell.trim())} under ${quoted(names[column])} is not a number`;
        throw faultAt(source, offset, message);
      }
      columns[column].push(Number(cell));
      offset += cell.length + 1;
    });
    starts.push(start);
  }
  return { columns, starts };
}

function fits(shapes: Record<string, Shape>, { text }: Text, columns: number): boolean {
  const size = Object.values(shapes).reduce((sum, shape) => sum + sizeOf(shape), 1);
  return size === columns && text.startsWith(csvLine(['t', ...columnNames(shapes)]));
}

/** `known` are the shapes that its metadata gives. They tell `x[0]` and `x[1]` from a vector. */
export function rowsInCsv(source: Text, known?: Record<string, Shape>): Rows {
  const { names, end } = headingsOf(source);
  const isKnown = known && fits(known, source, names.length);
  if (!isKnown) checkHeadings(source, names);
  const outputs = isKnown ? Object.entries(known) : outputsIn(names.slice(1));
  const { columns, starts } = bodyOf(source, names, end);
  const t = new Float64Array(columns[0]);
  const odd = misplacedRow(t);
  if (odd >= 0)
    throw faultAt(source, starts[odd], 'a time must be finite, and not before the one above it');

  let next = 1;
  const signals = outputs.map(([name, shape]) => {
    const [first, size] = [next, sizeOf(shape)];
    next += size;
    const at = (index: number) => columns[first + (index % size)][Math.floor(index / size)];
    return [name, new Float64Array(t.length * size).map((_, index) => at(index))];
  });
  return { t, signals: Object.fromEntries(signals), shapes: Object.fromEntries(outputs) };
}
