/** The cell of a coarse grid that each part stands in: as the diagram says, or by the flow. */
import { departuresFrom, type Flow } from './flow.js';
import { arrivalsAt, type Part } from './netlist.js';

export interface Cell {
  /** Each band of rows has columns of its own. */
  band: number;
  column: number;
  /** Its first row and its last. */
  row: number;
  last: number;
}

export type Cells = Map<Part, Cell>;

/** A longer diagram goes on in further bands, each half as long. */
const MOST_COLUMNS = 30;

/** Undefined unless the rows name a block. Parts that they leave out get no cell. */
export function cellsIn(rows: readonly string[] = [], parts: readonly Part[]): Cells | undefined {
  const byId = new Map(parts.map((part) => [part.id, part]));
  const cells: Cells = new Map();
  let [band, row] = [0, -1];
  for (const line of rows.map((text) => text.trim())) {
    if (/^-+$/.test(line)) band++;
    else row++;
    line.split(/\s+/).forEach((name, column) => {
      const part = byId.get(name);
      const cell = part && cells.get(part);
      if (cell?.column === column && cell.last === row - 1) cell.last = row;
      else if (part && !cell) cells.set(part, { band, column, row, last: row });
    });
  }
  return cells.size > 0 ? cells : undefined;
}

const isSource = (part: Part) => arrivalsAt(part).length === 0;

class Arranger {
  private readonly columns = new Map<Part, number>();
  private readonly rows = new Map<Part, number>();
  /** The stretches of columns that chains have taken, by row. */
  private readonly taken = new Map<number, [number, number][]>();

  constructor(private readonly flow: Flow) {
    const { order, returning } = flow;
    const [forward, back] = [false, true].map((is) =>
      order.filter((part) => returning.has(part) === is),
    );
    this.setColumns(forward, back);
    const isOutput = (part: Part) => part.nets.some(({ outputs }) => outputs.length > 0);
    const fromRight = forward.toSorted((a, b) => this.columnOf(b) - this.columnOf(a));
    for (const part of [...flow.exits.toReversed(), ...fromRight.filter(isOutput), ...fromRight])
      this.lay(part, -1);
    for (const part of this.innerFirst(back)) this.lay(part, 1);
  }

  private setColumns(forward: readonly Part[], back: readonly Part[]): void {
    for (const part of forward)
      this.columns.set(part, Math.max(-1, ...this.before(part).map(this.columnOf)) + 1);
    // What branches in belongs beside what it feeds, not at the far left.
    for (const part of forward.toReversed()) {
      const after = this.after(part);
      if (!part.isInput && after.length > 0 && after.length >= this.before(part).length)
        this.columns.set(part, Math.min(...after.map(this.columnOf)) - 1);
    }
    for (const part of back.filter((each) => !isSource(each))) {
      const sources = arrivalsAt(part)
        .map(({ net }) => net.part)
        .filter((from) => this.columns.has(from));
      const limits = sources
        .filter((from) => this.flow.returning.has(from))
        .map((from) => this.columnOf(from) - 1);
      this.columns.set(part, Math.min(...limits, Math.max(0, ...sources.map(this.columnOf))));
    }
    for (const part of back.filter(isSource))
      this.columns.set(
        part,
        Math.max(...departuresFrom(part).map((to) => this.columnOf(to.part))) + 1,
      );
  }

  cells(): Cells {
    const [left, right] = [Math.min, Math.max].map((end) => end(...this.columns.values()));
    const [top, bottom] = [Math.min, Math.max].map((end) => end(...this.rows.values()));
    const length = right - left < MOST_COLUMNS ? Infinity : MOST_COLUMNS / 2;
    return new Map(
      this.flow.order.map((part) => {
        const along = this.columnOf(part) - left;
        const band = Math.floor(along / length);
        const row = band * (bottom - top + 1) + (this.rows.get(part) as number) - top;
        return [part, { band, column: along % length, row, last: row }];
      }),
    );
  }

  private readonly columnOf = (part: Part) => this.columns.get(part) ?? 0;

  /** Its neighbours that face the same way. */
  private before(part: Part): Part[] {
    const { closing, returning } = this.flow;
    return arrivalsAt(part)
      .filter(
        (target) => !closing.has(target) && returning.has(target.net.part) === returning.has(part),
      )
      .map(({ net }) => net.part);
  }

  private after(part: Part): Part[] {
    const { closing, returning } = this.flow;
    return departuresFrom(part)
      .filter(
        (target) => !closing.has(target) && returning.has(target.part) === returning.has(part),
      )
      .map((target) => target.part);
  }

  private neighboursOf(part: Part): Part[] {
    return [
      ...arrivalsAt(part).map(({ net }) => net.part),
      ...departuresFrom(part).map((to) => to.part),
    ];
  }

  /** By how many columns their feedback paths span, so that inner loops lie nearer. */
  private innerFirst(back: readonly Part[]): Part[] {
    const reaches = new Map<Part, number>();
    for (const part of back) {
      if (reaches.has(part)) continue;
      const path = new Set([part]);
      for (const each of path)
        for (const other of [...this.before(each), ...this.after(each)]) path.add(other);
      const columns = [...path].flatMap((each) => this.neighboursOf(each)).map(this.columnOf);
      const reach = Math.max(...columns) - Math.min(...columns);
      for (const each of path) reaches.set(each, reach + Number(isSource(each)) / 2);
    }
    return [...reaches].sort(([, a], [, b]) => a - b).map(([part]) => part);
  }

  private chainThrough(part: Part): Part[] {
    const chain = [part];
    const isEnd = (other: Part) => Number(!other.isInput && other.inputs.length === 0);
    const nearest = (end: Part, others: Part[]) => {
      const distance = (other: Part) => Math.abs(this.columnOf(other) - this.columnOf(end));
      const free = others.filter((other) => !this.rows.has(other) && distance(other) > 0);
      return free.sort((a, b) => isEnd(a) - isEnd(b) || distance(a) - distance(b))[0];
    };
    for (let end = part; (end = nearest(end, this.before(end)));) chain.unshift(end);
    for (let end = part; (end = nearest(end, this.after(end)));) chain.push(end);
    return chain;
  }

  /** Lays the chain through a part in one row: the first free one from what it is wired to. */
  private lay(part: Part, way: 1 | -1): void {
    if (this.rows.has(part)) return;
    const chain = this.chainThrough(part);
    const joined = chain
      .flatMap((each) => this.neighboursOf(each))
      .filter((each) => this.rows.has(each));
    const own = chain.map(this.columnOf);
    const [first, last] = [Math.min(...own), Math.max(...own)];
    const reach = joined.map(this.columnOf);
    const [from, to] = [
      Math.min(first, Math.min(...reach) + 1),
      Math.max(last, Math.max(...reach) - 1),
    ];
    const isFree = (row: number) =>
      this.taken.get(row)?.every(([a, b]) => b < from || to < a) ?? true;
    const levels = joined.map((each) => this.rows.get(each) as number);
    // A chain that is wired to nothing yet, and a further input, go underneath.
    const step = joined.length === 0 || chain.every(({ isInput }) => isInput) ? 1 : way;
    let row = way > 0 ? Math.max(0, ...levels) + 1 : (levels[0] ?? 0);
    while (!isFree(row)) row += step;
    this.taken.set(row, [...(this.taken.get(row) ?? []), [from, to]]);
    for (const each of chain) this.rows.set(each, row);
  }
}

/** The forward path in one row, what branches into it above, and feedback paths underneath. */
export const cellsOf = (flow: Flow): Cells => new Arranger(flow).cells();
