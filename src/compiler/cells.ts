/** The named values of every block, and what each name in an equation refers to. */
import type { Equation } from '../diagram/definition.js';
import type { Faults } from '../diagram/faults.js';
import type { Scope } from '../diagram/formula.js';
import { instancesOf, type Instance } from '../diagram/instance.js';
import { Ranks } from '../language/order.js';
import { mentionsOf } from '../language/syntax.js';
import {
  checkedShape,
  SCALAR,
  shapeOf,
  UNKNOWN,
  type Numbers,
  type Value,
} from '../language/value.js';
import { blamed, formFinder, termOf, type Declaration, type Form, type Term } from './forms.js';
import type { Tape } from './tape.js';

/** An expression together with the block whose names it sees. */
export interface Bound extends Term {
  readonly unit: Unit;
  readonly scope: Scope;
}

export function boundTo(unit: Unit, { tree, formula, what }: Term): Bound {
  return { unit, tree, formula, what, scope: formula?.scope ?? unit.instance.scope };
}

export const bind = (unit: Unit, equation: Equation, what: string) =>
  boundTo(unit, termOf(unit.instance, equation, what));

/** A large diagram has these by the million, so each holds only what is its own. */
export class Cell {
  /** For a wired input. */
  source: Cell | undefined = undefined;
  /** Whether a linearization adds a small change to it, as its readers see it. */
  isTapped = false;
  /** About how many its equation takes. */
  operations = 0;
  /** Its shape, its numbers if they are fixed, and once lowered its nodes. */
  value: Value = UNKNOWN;
  /** Of a stored cell, the numbers of its equation if they are fixed. */
  first: Float64Array | undefined = undefined;

  /** `index` counts through the cells of all blocks. */
  constructor(
    readonly unit: Unit,
    readonly index: number,
  ) {}

  get name(): string {
    return this.declaration.name;
  }

  get role(): Declaration['role'] {
    return this.declaration.role;
  }

  /** Its equation; for a state or a stream's output, its first value. */
  get bound(): Bound | undefined {
    const { term } = this.declaration;
    return term && !this.source ? boundTo(this.unit, term) : undefined;
  }

  /** For a wired input, the size that its block needs. */
  get size(): Bound | undefined {
    const { size, name } = this.declaration;
    return size !== undefined && this.source
      ? bind(this.unit, size, `the size of ${name}`)
      : undefined;
  }

  /** Its source, or the cells that its equation reads. */
  needs(which: 'all' | 'values'): Cell[] {
    if (this.source) return [this.source];
    const locals = this.declaration.reads?.[which];
    if (!locals) return cellsReadBy(this.bound, which);
    const cells = new Array<Cell>(locals.length);
    const { assembly, first } = this.unit;
    for (let i = 0; i < locals.length; i++) cells[i] = assembly.cells[first + locals[i]];
    return cells;
  }

  private get declaration(): Declaration {
    return this.unit.form.declarations[this.index - this.unit.first];
  }
}

/** All the blocks of a diagram, as the compiler sees them. */
export interface Assembly {
  /** The root comes first. */
  readonly units: Unit[];
  readonly cells: Cell[];
  readonly byInstance: Map<Instance, Unit>;
  readonly tape?: Tape;
  /** In an export, whether an expression reads a parameter that can be set. */
  isTunable?(bound: Bound): boolean;
}

export class Unit {
  readonly index: number;
  /** The index of its first cell. */
  readonly first: number;

  constructor(
    readonly assembly: Assembly,
    readonly instance: Instance,
    readonly form: Form,
  ) {
    const { units, cells, byInstance } = assembly;
    this.index = units.push(this) - 1;
    this.first = cells.length;
    byInstance.set(instance, this);
    for (let i = 0; i < form.declarations.length; i++) cells.push(new Cell(this, cells.length));
  }

  get kind(): Form['kind'] {
    return this.form.kind;
  }

  get cells(): Cell[] {
    return this.assembly.cells.slice(this.first, this.first + this.form.declarations.length);
  }

  /** Inputs, states and lets. */
  get locals(): Cell[] {
    return this.assembly.cells.slice(this.first, this.first + this.form.locals.size);
  }

  get outputs(): Cell[] {
    const end = this.first + this.form.declarations.length;
    return this.assembly.cells.slice(end - this.form.outputs.size, end);
  }

  local(name: string): Cell | undefined {
    return this.cellAt(this.form.locals.get(name));
  }

  output(name: string): Cell | undefined {
    return this.cellAt(this.form.outputs.get(name));
  }

  /** Of a subsystem. */
  child(name: string): Unit | undefined {
    const block = this.instance.interior?.blocks.get(name);
    return block && this.assembly.byInstance.get(block);
  }

  private cellAt(position: number | undefined): Cell | undefined {
    return position === undefined ? undefined : this.assembly.cells[this.first + position];
  }
}

/** For a search through cells. */
export const ranksOf = (cells: readonly Cell[]) =>
  new Ranks<Cell>(cells.length, (cell) => cell.index);

export const nameOf = ({ unit, name }: Cell) =>
  unit.instance.path ? `${unit.instance.path}.${name}` : name;

/** Runs `work`, reporting a fault in an expression as one of `bound`. */
export function blaming<T>(bound: Bound, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blamed(error, bound.unit.instance, bound);
  }
}

/** The cell or the parameter that `name` stands for in `bound`. */
export function resolve({ unit, scope }: Bound, name: string): Cell | Numbers | undefined {
  if (!unit.instance.interior) return unit.local(name) ?? scope.get(name) ?? unit.output(name);
  const dot = name.indexOf('.');
  if (dot < 0) {
    const ports = unit.child(name)?.outputs;
    const onlyPort = ports?.length === 1 ? ports[0] : undefined;
    return scope.get(name) ?? onlyPort ?? unit.output(name) ?? unit.local(name);
  }
  const [head, port] = [name.slice(0, dot), name.slice(dot + 1)];
  return head === 'in' ? unit.local(port) : unit.child(head)?.output(port);
}

export function namesIn({ unit, scope }: Bound): string[] {
  const ports = [...(unit.instance.interior?.blocks.keys() ?? [])].flatMap(
    (name) => unit.child(name)?.outputs.map((port) => `${name}.${port.name}`) ?? [],
  );
  return [...unit.form.locals.keys(), ...scope.keys(), ...ports, ...unit.form.outputs.keys(), 't'];
}

/** The cells that `bound` reads: all, or only those whose values and not just sizes it reads. */
export function cellsReadBy(bound: Bound | undefined, which: 'all' | 'values'): Cell[] {
  const cells: Cell[] = [];
  if (!bound) return cells;
  for (const { name, shapeOnly } of mentionsOf(bound.tree)) {
    const found = which === 'all' || !shapeOnly ? resolve(bound, name) : undefined;
    if (found instanceof Cell) cells.push(found);
  }
  return cells;
}

/** The cells whose shapes bear on its own. */
export const neededBy = (cell: Cell) => cell.needs('all');

/** Whether a cell keeps its own value in the run, so that reading it needs nothing else. */
export const isStored = ({ role, unit, source }: Cell) =>
  role === 'state' ||
  (role === 'output' ? unit.kind !== 'continuous' : unit.index === 0 && !source);

/** The block's own function of this name, and the shape that it gives for some arguments. */
export function functionIn({ unit, formula }: Bound, name: string) {
  const { functions } = unit.instance.equations;
  if (formula || !functions || !Object.hasOwn(functions, name)) return undefined;
  const { size, evaluate } = functions[name];
  const [rows, cols = 1] = [size ?? []].flat();
  return {
    evaluate,
    shapeFor: (args: Value[]) =>
      rows === undefined ? shapeOf(args[0] ?? SCALAR) : checkedShape(rows, cols),
  };
}

const isDigit = (code: number) => code >= 48 && code <= 57;

/** Its depth, and then its path with the length of each number before it. */
function countingKeyOf(path: string): string {
  let [key, depth, from] = ['', 1, 0];
  for (let i = 0; i < path.length; i++) {
    if (path[i] === '/') depth++;
    if (!isDigit(path.charCodeAt(i))) continue;
    key += `${path.slice(from, i)}0`;
    for (from = i; isDigit(path.charCodeAt(i + 1));) i++;
    key += String.fromCharCode(i + 1 - from);
  }
  return String.fromCharCode(depth) + key + path.slice(from);
}

/** lag2 comes before lag10, so that the numbers of copies lie side by side for their loop. */
function inCountingOrder(instances: readonly Instance[]): Instance[] {
  const keys = instances.map(({ path }) => countingKeyOf(path));
  const order = keys
    .map((_, i) => i)
    .sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : a - b));
  return order.map((i) => instances[i]);
}

/** Gives the blocks under `root` their cells, and wires those up. */
export function assemblyOf(root: Instance, faults: Faults, tape?: Tape): Assembly {
  const assembly: Assembly = {
    units: [],
    cells: [],
    byInstance: new Map(),
    tape,
  };
  const formOf = formFinder(faults);
  for (const instance of inCountingOrder(instancesOf(root)))
    new Unit(assembly, instance, formOf(instance));
  for (const cell of assembly.cells) {
    const from = cell.role === 'input' && cell.unit.instance.wires.get(cell.name)?.from;
    if (!from) continue;
    const feeder = assembly.byInstance.get(from.block) as Unit;
    cell.source = from.inward ? feeder.local(from.name) : feeder.output(from.name);
  }
  return assembly;
}
