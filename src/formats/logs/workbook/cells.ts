/** Reads the rows of a worksheet from its XML, after ECMA-376. */
import { grouped } from '../../../language/wording.js';
import type { Cell, Row } from '../table.js';
import { Damaged, OverLimit } from '../unpack.js';
import { stampOf, type Style } from './styles.js';
import { Xml } from './xml.js';

/** What the sheets of a workbook have in common. */
export interface Shared {
  readonly strings: readonly string[];
  readonly styles: readonly Style[];
  readonly unixDay: number;
}

/** The format's own bounds. */
const MOST_ROWS = 2 ** 20;
const MOST_COLUMNS = 2 ** 14;
/** Empty cells count too, as one address far to the right stands for thousands. */
const MOST_CELLS = 100_000_000;

/** The text of a string element, which may come in runs. A phonetic guide is not part of it. */
function stringIn(xml: Xml): string {
  const { name, isEmpty } = xml;
  let text = '';
  while (!isEmpty && xml.nextIn(name)) {
    if (xml.name === 't') text += xml.text();
    else if (xml.name === 'rPh' && !xml.isEmpty) while (xml.nextIn('rPh'));
  }
  const decoded = (_: string, code: string) => String.fromCharCode(parseInt(code, 16));
  return text.replace(/_x([\dA-F]{4})_/gi, decoded).trim();
}

export function stringsIn(source: string): string[] {
  const strings: string[] = [];
  for (const xml = new Xml(source); xml.nextIn();) {
    if (xml.name === 'si') strings.push(stringIn(xml));
  }
  return strings;
}

/** From 0, for an address such as `AB12`. */
function columnIn(address: string): number {
  let column = 0;
  for (let i = 0; address.charCodeAt(i) >= 65; i++) {
    column = column * 26 + (address.charCodeAt(i) & 31);
  }
  return column - 1;
}

export class Worksheet {
  /** The columns read so far in which a format hides a fraction, as pandas does with days. */
  readonly hidingFractions = new Set<number>();

  constructor(
    private readonly source: string,
    private readonly shared: Shared,
  ) {}

  /** Rows that the file leaves out are given as empty. */
  *rows(): Generator<Row> {
    let [line, count] = [0, 0];
    for (const xml = new Xml(this.source); xml.nextIn();) {
      if (xml.name !== 'row') continue;
      const next = Number(xml.attributes().r ?? line + 1);
      if (!(next > line && next <= MOST_ROWS)) throw new Damaged();
      while (++line < next) yield { line, cells: [''] };
      const cells = xml.isEmpty ? [''] : this.cellsIn(xml);
      if ((count += cells.length) > MOST_CELLS) {
        throw new OverLimit(`a sheet spans over the limit of ${grouped(MOST_CELLS)} cells`);
      }
      yield { line, cells };
    }
  }

  private cellsIn(xml: Xml): Cell[] {
    const cells: Cell[] = [''];
    let column = -1;
    while (xml.nextIn('row')) {
      if (xml.name !== 'c') continue;
      const { r: address, t: type = 'n', s: style = '0' } = xml.attributes();
      column = address === undefined ? column + 1 : columnIn(address);
      if (!(column >= 0 && column < MOST_COLUMNS)) throw new Damaged();
      const cell = xml.isEmpty ? '' : this.cellIn(xml, type, Number(style), column);
      if (cell === '') continue;
      while (cells.length < column) cells.push('');
      cells[column] = cell;
    }
    return cells;
  }

  private cellIn(xml: Xml, type: string, style: number, column: number): Cell {
    let value = '';
    let formula: string | undefined;
    while (xml.nextIn('c')) {
      if (xml.name === 'v') value = xml.text().trim();
      else if (xml.name === 'is') value = stringIn(xml);
      else if (xml.name === 'f') formula = xml.text();
    }
    if (value === '') return formula === undefined || type === 'str' ? '' : `=${formula || '...'}`;
    if (type === 'n') return this.numberIn(value, this.shared.styles[style], column);
    if (type === 'b') return Number(value === '1' || value === 'true');
    const text = type === 's' ? this.shared.strings[Number(value)] : value;
    if (text === undefined) throw new Damaged();
    return text;
  }

  private numberIn(value: string, style: Style, column: number): Cell {
    const number = Number(value);
    if (!Number.isFinite(number)) return value;
    if (style === 'date' || style === 'elapsed') return stampOf(number, style, this.shared.unixDay);
    if (style === 'whole' && !Number.isInteger(number)) this.hidingFractions.add(column);
    return number;
  }
}
