/** The response to a step, by the linear model and by the diagram itself. */
import type { Timing } from '../../compiler/plan.js';
import { linearized } from '../../linearization/linearized.js';
import { isSampled } from '../../linearization/network.js';
import type { Point } from '../../linearization/point.js';
import { slowestOf } from '../../linearization/terms.js';
import { modulus } from '../../lti/complex.js';
import { continuous } from '../../lti/poles.js';
import { truePoles } from '../../lti/roots.js';
import { stepResponseOf } from '../../lti/step.js';
import {
  coreOf,
  partOf,
  pathOf,
  range,
  innerOf,
  totalDelay,
  type System,
} from '../../lti/system.js';
import type { Model } from '../../model/model.js';
import { RunError } from '../../model/result.js';
import type { LinearizeOptions } from './linearize.js';
import { realisationOf, withoutEndlessDelays } from './model.js';
import { atPoint } from './operating-point.js';

/** From the first input to each of the first few outputs, for each unit of the step. */
export interface StepResponses {
  readonly input: string;
  readonly size: number;
  readonly times: number[];
  readonly outputs: { name: string; linear: number[]; simulated?: number[] }[];
  /** Why it could not be simulated. */
  readonly failure?: string;
}

const POINTS = 600;
const MOST_OUTPUTS = 4;
const MOST_PERIODS = 300_000;
/** By default, the step is this share of the size of the signal there, or of 1 if that is 0. */
const SHARE = 0.01;

/** Long enough to settle, or to show that it does not. */
function durationOf(path: System, otherwise: number): number {
  const poles = truePoles(path)
    .map((pole) => continuous(pole, path.period))
    .filter((pole) => modulus(pole) > 0 && modulus(pole) < Infinity);
  const growing = poles.filter(({ re }) => re > 0).map(({ re }) => 4 / re);
  const lasting = poles.map((pole) => Math.min(6 / Math.abs(pole.re), 150 / modulus(pole)));
  const own = Math.min(Math.max(0, ...lasting), ...growing);
  return own + 1.5 * totalDelay(path) + 10 * (path.period ?? 0) || otherwise;
}

/** A discrete model takes its step as one of its periods begins, at a tick of its slowest clock. */
function stepTimeOf({ run }: Point, period: number | null, clocks: readonly Timing[]): number {
  if (period === null) return run.t;
  const first = run.simulation.start + slowestOf(clocks).offset;
  // By then, a clock with a late first tick has begun too.
  const earliest = Math.max(run.t, ...clocks.map(({ offset }) => run.simulation.start + offset));
  return first + period * (Math.floor((earliest - first) / period + 1e-9) + 1);
}

export function stepResponsesOf(
  model: Model,
  options: LinearizeOptions,
  size?: number,
): StepResponses {
  const ends = { inputs: options.inputs ?? [], outputs: options.outputs ?? [] };
  const plan = atPoint(model, ends, options, ({ point }) => {
    const { system, variables } = realisationOf(withoutEndlessDelays(linearized(point, false)));
    const { start, stop } = point.run.simulation;
    const shown = range(Math.min(point.outputs.length, MOST_OUTPUTS));
    const core = coreOf(partOf(system, range(innerOf(system)), [0], shown));
    const unit = system.period;
    const duration = Math.min(durationOf(core, stop - start), MOST_PERIODS * (unit ?? Infinity));
    const spacing = unit === null ? duration / POINTS : unit * Math.ceil(duration / POINTS / unit);
    const count = Math.ceil(duration / spacing);
    const clocks = variables.filter(isSampled).flatMap(({ timing }) => timing ?? []);
    return {
      input: point.variables[point.inputs[0]].name,
      size: size ?? SHARE * (point.signalAt(point.inputs[0]).size || 1),
      from: stepTimeOf(point, unit, clocks),
      times: range(count + 1).map((i) => i * spacing),
      outputs: shown.map((output) => ({
        name: point.variables[point.outputs[output]].name,
        linear: stepResponseOf(pathOf(system, output, 0), spacing, count),
      })),
    };
  });

  const { from, times } = plan;
  const { rtol, atol, stop } = model.builder.with(options.set).simulation;
  const set = {
    ...options.set,
    'simulation.stop': Math.max(stop, from + 1.01 * times[times.length - 1]),
    'simulation.rtol': Math.min(rtol, 1e-8),
    'simulation.atol': Math.min(atol, 1e-10),
  };
  const simulated = (change: number) =>
    atPoint(model, ends, { ...options, set }, ({ point, recording }) => {
      const { run } = point;
      const { graph, logged } = run.machine.system.plan;
      const [input] = point.inputs;
      if (point.isTrimmed) point.moveRun();
      const place = graph.a[point.variables[input].leaf ?? 0];
      run.schedule(from, () => run.machine.put(place, point.values[input] + change));
      const columns = point.outputs.map((i) => logged.indexOf(point.variables[i].equation ?? 0));
      return times.map((time) => {
        const until = from + time;
        while (!run.isOver && until - run.t > 1e-13 * Math.abs(until)) recording.advance(until);
        const values = run.signals();
        return columns.map((column) => (run.isOver ? NaN : values[column]));
      });
    });
  try {
    // What the sources and the first state bring about is in both runs, and cancels.
    const [plain, nudged] = [0, plan.size].map(simulated);
    const outputs = plan.outputs.map((output, i) => ({
      ...output,
      simulated: nudged.map((row, k) => (row[i] - plain[k][i]) / plan.size),
    }));
    return { ...plan, outputs };
  } catch (error) {
    if (error instanceof RunError) return { ...plan, failure: error.message };
    throw error;
  }
}
