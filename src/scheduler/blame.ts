/** Turns a number gone wrong into a failure that names a block and a cause. */
import { Op, OP_NAMES } from '../compiler/ops.js';
import { evaluateNodes, originOfNonFinite } from '../compiler/reference.js';
import type { Routine } from '../compiler/wasm/emitter.js';
import type { Simulation } from '../diagram/simulation.js';
import { elementName } from '../language/value.js';
import { listed, messageOf, rounded } from '../language/wording.js';
import { isFixedStep } from '../solvers/index.js';
import { DIVERGED } from '../solvers/step-control.js';
import { Failure } from './failure.js';
import type { Machine } from './machine/machine.js';

const SYMBOLS: Record<string, string> = {
  add: '+',
  subtract: '-',
  multiply: '*',
  divide: '/',
  pow: '^',
};

/** A fixed step that fails on states this large has been unstable for a while. */
const UNSTABLE = 1e15;

/** A value that could not be had at all, as against one that came out as NaN. */
export class NoValue extends Failure {}

/** Why root `index` of a routine is not finite. */
export function blameValue(
  machine: Machine,
  routine: Routine,
  index: number,
  t: number,
  x: Float64Array,
): Failure {
  const { memory, system } = machine;
  const { graph } = system.plan;
  machine.refresh();
  machine.evaluator(routine)(t, x);
  const stored = (node: number) => {
    const isResult = graph.op[node] === Op.result;
    return memory[
      (system.places.get(isResult ? graph.a[node] : node) ?? 0) + (isResult ? graph.b[node] : 0)
    ];
  };
  const root = routine.roots[index];
  const values = evaluateNodes(graph, [root], { t, x, memory, stored });
  const origin = originOfNonFinite(graph, root, values);
  const block = machine.blockOf(graph.owners[origin]);
  const show = (node: number) => rounded(values.get(node) ?? NaN, 4);
  const name = OP_NAMES[graph.op[origin]];
  const call = name === 'result' ? graph.calls[graph.a[graph.a[origin]]] : undefined;
  if (call?.kind === 'loop') {
    const blocks = system.loops[call.index].owners
      .map((owner) => machine.blockOf(owner))
      .filter((path) => path !== '');
    const advice = 'Check its equations, or put a state or a unit delay in it.';
    return new NoValue(
      block,
      `no solution was found for the algebraic loop ` +
        `through ${listed(blocks) || 'the outputs'}. ${advice}`,
    );
  }
  const thrown = call?.kind === 'function' ? machine.functions[call.index].error : undefined;
  if (thrown) return new NoValue(block, messageOf(thrown.cause), thrown);
  const operands = graph.operands(origin).map(show);
  if (call || operands.length === 0) return new Failure(block, `a value is ${show(origin)}`);
  const operation =
    name in SYMBOLS ? operands.join(` ${SYMBOLS[name]} `) : `${name}(${operands.join(', ')})`;
  return new Failure(block, `${operation} gives ${show(origin)}`);
}

/** Evaluates a routine whose results are to be kept, and so must be numbers. */
export function requireNumbers(
  machine: Machine,
  routine: Routine,
  t: number,
  x: Float64Array,
  evaluate = machine.evaluator(routine),
): Float64Array {
  const values = evaluate(t, x);
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw blameValue(machine, routine, i, t, x);
  }
  return values;
}

/** The state that changes fastest for its tolerance, as a failure with `cause`. */
export function blameFastest(
  machine: Machine,
  { rtol, atol }: Simulation,
  t: number,
  x: Float64Array,
  cause: string,
): Failure {
  const { derivatives, plan } = machine.system;
  const speeds = machine
    .evaluator(derivatives)(t, x)
    .map((slope, i) => Math.abs(slope) / (atol + rtol * Math.abs(x[i])));
  const hasDiverged = x.some((value) => Math.abs(value) > DIVERGED);
  const scores = hasDiverged ? x.map(Math.abs) : speeds;
  const index = scores.reduce((best, score, i) => (score > scores[best] ? i : best), 0);
  const state = plan.states.findLast(({ offset }) => offset <= index);
  if (!state) return new Failure('', cause);
  const name = elementName(state.name, state.shape, index - state.offset);
  const subject = hasDiverged
    ? `${name} has diverged, to`
    : `${cause}; the fastest state is ${name}, at`;
  return new Failure(machine.blockOf(state.owner), `${subject} ${rounded(x[index], 4)}`);
}

/** Why no step could be taken from (t, x). `ahead` is a spare vector. */
export function blameCollapse(
  machine: Machine,
  simulation: Simulation,
  t: number,
  x: Float64Array,
  ahead: Float64Array,
): Failure {
  const { derivatives } = machine.system;
  const isFixed = isFixedStep(simulation.solver);
  const farthest = isFixed
    ? simulation.step
    : 1e-9 * Math.max(Math.abs(t), 1e-3 * (simulation.stop - simulation.start));
  const slope = machine.evaluator(derivatives)(t, x).slice();
  if (isFixed && x.some((value) => Math.abs(value) > UNSTABLE)) {
    const { block, message } = blameFastest(
      machine,
      simulation,
      t,
      x,
      'a step gave numbers that are not finite',
    );
    return new Failure(
      block,
      `${message}. If the model is stable, ` +
        `simulation.step is too long for it: try the solver auto.`,
    );
  }
  for (const h of x.some((value) => Math.abs(value) > DIVERGED)
    ? []
    : [0, 1e-6, 1e-3, 0.5, 1, 2].map((part) => part * farthest)) {
    ahead.set(h === 0 ? x : x.map((value, i) => value + h * slope[i]));
    const bad = machine
      .evaluator(derivatives)(t + h, ahead)
      .findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) return blameValue(machine, derivatives, bad, t + h, ahead);
  }
  const cause = isFixed
    ? 'a step gave numbers that are not finite'
    : 'the step has shrunk to nothing, as when a solution blows up';
  return blameFastest(machine, simulation, t, x, cause);
}
