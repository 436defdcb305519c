/** Coarse copies of the outputs of a bounded number of runs, for percentile bands. */
import { elementName, sizeOf } from '../../language/value.js';
import { Rows } from '../../scheduler/rows.js';
import type { Row } from '../../scheduler/outlet.js';
import type { Build } from '../../model/build.js';

const MOST_TRACED = 400;
const MOST_INTERVALS = 200;
const MOST_OUTPUTS = 12;
const MOST_ELEMENTS = 4;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Multiples of the golden ratio spread evenly, and fall into step with no axis of a grid. */
export const evenSubset = (about: number, count: number) => (index: number) =>
  (index * GOLDEN) % 1 < about / count;

export const isTraced = (run: number, count: number) => evenSubset(MOST_TRACED, count)(run);

/** A trace holds each curve in turn, at each of the times. */
export interface TraceLayout {
  times: Float64Array;
  curves: { output: string; element: number; label: string }[];
}

export function traceLayoutOf({ simulation, outputs }: Build): TraceLayout {
  const stride = Math.ceil((new Rows(simulation).count - 1) / MOST_INTERVALS);
  const rows = new Rows({ ...simulation, outputStep: stride * simulation.outputStep });
  return {
    times: Float64Array.from({ length: rows.count }, () => rows.take()),
    curves: outputs.slice(0, MOST_OUTPUTS).flatMap(({ name, shape }) =>
      Array.from({ length: Math.min(sizeOf(shape), MOST_ELEMENTS) }, (_, element) => ({
        output: name,
        element,
        label: elementName(name, shape, element),
      })),
    ),
  };
}

/** `add` fills `trace` from the rows of a run. Times that the run does not cover stay NaN. */
export function tracer({ times, curves }: TraceLayout, { outputs, simulation }: Build) {
  const trace = new Float32Array(times.length * curves.length).fill(NaN);
  const offsets = curves.map(({ output, element }) => {
    const span = outputs.find(({ name }) => name === output);
    return span && element < sizeOf(span.shape) ? span.offset + element : -1;
  });
  const slack = 1e-6 * simulation.outputStep;
  let next = times.filter((time) => time < simulation.start - slack).length;
  const add = ({ t, values }: Row) => {
    for (; times[next] <= t + slack; next++) {
      for (let curve = 0; curve < offsets.length; curve++)
        trace[curve * times.length + next] = values[offsets[curve]] ?? NaN;
    }
  };
  return { trace, add };
}
