/** The named values of every block, and what each name in an equation refers to. */
import { isStream, type Equation, type EquationSet } from '../diagram/definition.js';
import { placing, type Faults } from '../diagram/faults.js';
import type { Formula, Scope } from '../diagram/formula.js';
import { instancesOf, outputsOf, type Instance } from '../diagram/instance.js';
import { checkName } from '../diagram/names.js';
import { keyOf, type Place } from '../diagram/place.js';
import { ExpressionError } from '../language/errors.js';
import { parse } from '../language/parse.js';
import { mentionsOf, type Expression } from '../language/syntax.js';
import {
  checkedShape,
  SCALAR,
  shapeOf,
  UNKNOWN,
  type Numbers,
  type Value,
} from '../language/value.js';
import type { Tape } from './tape.js';

/** An expression together with the block whose names it sees. */
export interface Bound {
  readonly unit: Unit;
  readonly tree: Expression;
  readonly scope: Scope;
  readonly place: Place;
  /** Whether the text at `place` is the expression's own, so that offsets into it count. */
  readonly isWritten: boolean;
  /** What messages call it. */
  readonly subject: string;
}

export interface Cell {
  readonly unit: Unit;
  readonly role: 'input' | 'state' | 'let' | 'output';
  readonly name: string;
  /** Its equation; for a state or a stream's output, its first value. */
  bound?: Bound;
  /** For a wired input. */
  source?: Cell;
  /** For an input, the size that its block needs. */
  size?: Bound;
  /** Whether a linearization adds a small change to it, as its readers see it. */
  isTapped?: boolean;
  /** About how many its equation takes. */
  operations?: number;
  /** Its shape, its numbers if they are fixed, and once lowered its nodes. */
  value: Value;
}

/** An instance, as the compiler sees it. */
export interface Unit {
  readonly index: number;
  readonly instance: Instance;
  readonly kind: 'continuous' | 'sampled' | 'stream';
  /** Inputs, states and lets. */
  readonly locals: Map<string, Cell>;
  readonly outputs: Map<string, Cell>;
  readonly tape?: Tape;
  /** Of a subsystem. */
  children?: Map<string, Unit>;
}

export const isFormula = (equation: Equation): equation is Formula => typeof equation === 'object';

export const nameOf = ({ unit, name }: Cell) =>
  unit.instance.path ? `${unit.instance.path}.${name}` : name;

export function bind(unit: Unit, equation: Equation, what: string): Bound {
  const { path, place, scope } = unit.instance;
  const subject = path ? `${path}: ${what}` : what;
  if (isFormula(equation))
    return {
      unit,
      tree: equation.tree,
      scope: equation.scope,
      place: equation.place,
      isWritten: true,
      subject,
    };
  const at = keyOf(place);
  const treeOf = (): Expression =>
    typeof equation === 'number' ? { kind: 'number', value: equation, at: 0 } : parse(equation);
  const tree = blaming({ place: at, subject, isWritten: false }, treeOf);
  return { unit, tree, scope, place: at, isWritten: false, subject };
}

/** Runs `work`, reporting a fault in an expression as one of `bound`. */
export function blaming<T>(
  { place, subject, isWritten }: Pick<Bound, 'place' | 'subject' | 'isWritten'>,
  work: () => T,
): T {
  return placing(place, subject, () => {
    try {
      return work();
    } catch (error) {
      if (error instanceof ExpressionError && !isWritten) error.offset = undefined;
      throw error;
    }
  });
}

/** The cell or the parameter that `name` stands for in `bound`. */
export function resolve({ unit, scope }: Bound, name: string): Cell | Numbers | undefined {
  if (!unit.instance.interior)
    return unit.locals.get(name) ?? scope.get(name) ?? unit.outputs.get(name);
  const dot = name.indexOf('.');
  if (dot < 0) {
    const ports = unit.children?.get(name)?.outputs;
    const onlyPort = ports?.size === 1 ? [...ports.values()][0] : undefined;
    return scope.get(name) ?? onlyPort ?? unit.outputs.get(name) ?? unit.locals.get(name);
  }
  const head = name.slice(0, dot);
  return (head === 'in' ? unit.locals : unit.children?.get(head)?.outputs)?.get(
    name.slice(dot + 1),
  );
}

export function namesIn({ unit, scope }: Bound): string[] {
  const ports = [...(unit.children ?? [])].flatMap(([name, child]) =>
    [...child.outputs.keys()].map((port) => `${name}.${port}`),
  );
  return [...unit.locals.keys(), ...scope.keys(), ...ports, ...unit.outputs.keys(), 't'];
}

export const isCell = (found: Cell | Numbers | undefined): found is Cell =>
  found !== undefined && 'role' in found;

/** The cells that `bound` reads: all, or only those whose values and not just sizes it reads. */
export function cellsReadBy(bound: Bound | undefined, which: 'all' | 'values'): Cell[] {
  if (!bound) return [];
  return mentionsOf(bound.tree)
    .filter(({ shapeOnly }) => which === 'all' || !shapeOnly)
    .map(({ name }) => resolve(bound, name))
    .filter(isCell);
}

/** Whether a cell keeps its own value in the run, so that reading it needs nothing else. */
export const isStored = ({ role, unit }: Cell) =>
  role === 'state' || (role === 'output' ? unit.kind !== 'continuous' : unit.index === 0);

/** The block's own function of this name, and the shape that it gives for some arguments. */
export function functionIn({ unit, isWritten }: Bound, name: string) {
  const { functions = {} } = unit.instance.equations;
  if (isWritten || !Object.hasOwn(functions, name)) return undefined;
  const { size, evaluate } = functions[name];
  const [rows, cols = 1] = [size ?? []].flat();
  return {
    evaluate,
    shapeFor: (args: Value[]) =>
      rows === undefined ? shapeOf(args[0] ?? SCALAR) : checkedShape(rows, cols),
  };
}

const ROLE_WORDS = { input: 'input', state: 'the first value of', let: 'let', output: 'output' };

function declareCells(unit: Unit, faults: Faults): void {
  const { equations, interior, place, path } = unit.instance;
  const declare = (role: Cell['role'], name: string, equation?: Equation) => {
    const at = keyOf(equation !== undefined && isFormula(equation) ? equation.place : place);
    const cells = role === 'output' ? unit.outputs : unit.locals;
    if (cells.has(name)) faults.add(at, `${path}: ${name} is declared twice`);
    if (role !== 'output') faults.attempt(() => checkName(name, 'signal', at));
    const bound =
      equation === undefined
        ? undefined
        : faults.attempt(() => bind(unit, equation, `${ROLE_WORDS[role]} ${name}`));
    cells.set(name, { unit, role, name, bound, value: UNKNOWN });
  };
  const declareAll = (role: Cell['role'], set: EquationSet = {}) => {
    for (const [name, equation] of Object.entries(set)) declare(role, name, equation);
  };
  for (const name of equations.inputs ?? []) declare('input', name);
  declareAll('input', equations.optionalInputs);
  declareAll('state', equations.states);
  declareAll('let', equations.let);
  for (const name of outputsOf(unit.instance)) {
    declare('output', name, interior ? interior.outputs.get(name) : equations.outputs?.[name]);
  }
}

function kindOf({ definition, equations }: Instance): Unit['kind'] {
  if (definition && isStream(definition)) return 'stream';
  return equations.period === undefined ? 'continuous' : 'sampled';
}

/** The units of all blocks under `root`, which comes first. */
export function unitsOf(root: Instance, faults: Faults, tape?: Tape): Map<Instance, Unit> {
  const units = new Map<Instance, Unit>();
  for (const instance of instancesOf(root)) {
    const unit: Unit = {
      index: units.size,
      instance,
      kind: kindOf(instance),
      locals: new Map(),
      outputs: new Map(),
      tape,
    };
    units.set(instance, unit);
    declareCells(unit, faults);
  }
  for (const [{ interior, wires, equations }, unit] of units) {
    if (interior)
      unit.children = new Map(
        [...interior.blocks].map(([name, child]) => [name, units.get(child) as Unit]),
      );
    for (const [name, cell] of unit.locals) {
      const from = wires.get(name)?.from;
      if (!from) continue;
      const feeder = units.get(from.block) as Unit;
      cell.source = (from.inward ? feeder.locals : feeder.outputs).get(from.name);
      cell.bound = undefined;
      const size = equations.sizes?.[name];
      if (size !== undefined)
        cell.size = faults.attempt(() => bind(unit, size, `the size of ${name}`));
    }
  }
  return units;
}

export const cellsOf = (units: Iterable<Unit>) =>
  [...units].flatMap((unit) => [...unit.locals.values(), ...unit.outputs.values()]);
