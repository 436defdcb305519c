/** What a block's equations declare. Blocks with the same equations share one form. */
import { isStream, type Equation, type Equations } from '../diagram/definition.js';
import { errorAt, type Faults } from '../diagram/faults.js';
import type { Formula } from '../diagram/formula.js';
import type { Instance } from '../diagram/instance.js';
import { checkName } from '../diagram/names.js';
import { atOffset, keyOf } from '../diagram/place.js';
import { ExpressionError } from '../language/errors.js';
import { parse } from '../language/parse.js';
import { mentionsOf, type Expression, type Mention } from '../language/syntax.js';
import { checkStates } from './state-checks.js';

export interface Term {
  readonly tree: Expression;
  /** If the diagram wrote it, and not the block's type. */
  readonly formula?: Formula;
  /** What messages call it, such as `output y`. */
  readonly what: string;
}

export interface Declaration {
  readonly role: 'input' | 'state' | 'let' | 'output';
  readonly name: string;
  /** Its equation; for a state or a stream's output, its first value. */
  readonly term?: Term;
  /** For an input, the size that its block needs. */
  readonly size?: string;
  /** The positions of the locals that its equation reads, unless it may read other cells too. */
  reads?: Readonly<Record<'all' | 'values', readonly number[]>>;
}

export interface Form {
  readonly kind: 'continuous' | 'sampled' | 'stream';
  /** The outputs come last. */
  readonly declarations: readonly Declaration[];
  /** Positions among those, by name. The locals are the inputs, states and lets. */
  readonly locals: ReadonlyMap<string, number>;
  readonly outputs: ReadonlyMap<string, number>;
}

/** `error`, or if it is the fault of an expression, the same as a fault of the diagram. */
export function blamed(
  error: unknown,
  { path, place }: Instance,
  { what, formula }: Omit<Term, 'tree'>,
): unknown {
  if (!(error instanceof ExpressionError)) return error;
  const where = formula ? atOffset(formula.place, error.offset) : keyOf(place);
  return errorAt(where, `${path ? `${path}: ` : ''}${what}: ${error.message}`);
}

export function termOf(instance: Instance, equation: Equation, what: string): Term {
  if (typeof equation === 'object') return { tree: equation.tree, formula: equation, what };
  try {
    const tree: Expression =
      typeof equation === 'number' ? { kind: 'number', value: equation, at: 0 } : parse(equation);
    return { tree, formula: undefined, what };
  } catch (error) {
    throw blamed(error, instance, { what });
  }
}

const ROLE_WORDS = { input: 'input', state: 'the first value of', let: 'let', output: 'output' };

function kindOf({ definition, equations }: Instance): Form['kind'] {
  if (definition && isStream(definition)) return 'stream';
  return equations.period === undefined ? 'continuous' : 'sampled';
}

function readsOf({ term }: Declaration, locals: Form['locals'], outputs: Form['outputs']) {
  const mentions = term ? mentionsOf(term.tree) : [];
  if (mentions.some(({ name }) => outputs.has(name) && !locals.has(name))) return undefined;
  const positions = (some: Mention[]) => some.flatMap(({ name }) => locals.get(name) ?? []);
  return { all: positions(mentions), values: positions(mentions.filter((one) => !one.shapeOnly)) };
}

function declaredBy(instance: Instance, faults: Faults): Form {
  const { equations, interior, place, path } = instance;
  const declarations: Declaration[] = [];
  const [locals, outputs] = [new Map<string, number>(), new Map<string, number>()];
  const declare = (role: Declaration['role'], name: string, equation?: Equation) => {
    const at = typeof equation === 'object' ? equation.place : place;
    const names = role === 'output' ? outputs : locals;
    if (names.has(name)) faults.add(keyOf(at), `${path}: ${name} is declared twice`);
    if (role !== 'output') faults.attempt(() => checkName(name, 'signal', keyOf(at)));
    const term =
      equation === undefined
        ? undefined
        : faults.attempt(() => termOf(instance, equation, `${ROLE_WORDS[role]} ${name}`));
    const size = role === 'input' ? equations.sizes?.[name] : undefined;
    names.set(name, declarations.push({ role, name, term, size, reads: undefined }) - 1);
  };
  const declareAll = (role: Declaration['role'], set: Equations['states'] = {}) => {
    for (const [name, equation] of Object.entries(set)) declare(role, name, equation);
  };
  for (const name of equations.inputs ?? []) declare('input', name);
  declareAll('input', equations.optionalInputs);
  declareAll('state', equations.states);
  declareAll('let', equations.let);
  if (interior) for (const [name, formula] of interior.outputs) declare('output', name, formula);
  else declareAll('output', equations.outputs);
  for (const each of interior ? [] : declarations) each.reads = readsOf(each, locals, outputs);
  const kind = kindOf(instance);
  checkStates(instance, kind === 'sampled', faults);
  return { kind, declarations, locals, outputs };
}

/** Gives the form of each instance. A faulty one is not shared, so that each block is named. */
export function formFinder(faults: Faults): (instance: Instance) => Form {
  const known = new Map<Equations, Form>();
  return (instance) => {
    let form = known.get(instance.equations);
    if (form) return form;
    form = declaredBy(instance, faults);
    if (faults.isEmpty) known.set(instance.equations, form);
    return form;
  };
}
