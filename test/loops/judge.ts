/** Holds the engine's run of a random loop against the reference. */
import { compile, RunError } from '../../src/index.js';
import { diagramOfLoop } from './draw.js';
import { referenceRun } from './reference.js';

export const SOLVERS = ['auto', 'dopri5', 'odex', 'stiff', 'rk4', 'euler'];

/** As shares of the output's largest size so far: what is allowed, and what counts as agreed. */
const ALLOWED = 2e-3;
const AGREED = ALLOWED / 4;
/** The reference's steps to a row. The finer is tried when the first finds a fault. */
const FINENESS = [400, 6400];

/** How far apart two runs are in each row. */
function gapsOf(rows, truth) {
  let size = 0.5;
  return truth.map((y, i) => Math.abs(rows[i] - y) / (size = Math.max(size, Math.abs(y))));
}

/** Each part moves by its own share, so that no tie between two of them is left. */
function nudged(loop, by) {
  const { controller, reference, nonlinear, plant } = loop;
  const scaled = (part, share, ...keys) => ({
    ...part,
    ...Object.fromEntries(keys.map((key) => [key, part[key] * (1 + share * by)])),
  });
  return {
    ...loop,
    controller: scaled(controller, 1, 'kp', 'limit'),
    reference: scaled(reference, -3, 'size'),
    nonlinear: nonlinear.map((block, i) =>
      scaled(block, i === 0 ? -0.7 : 1.9, 'limit', 'width', 'step', 'band', 'height'),
    ),
    plant: scaled(plant, -1.3, 'coulomb'),
  };
}

/**
 * The rows that have one right answer. A loop that is chaotic, or that only touches a threshold,
 * has none from there on: the reference itself then changes with its step or the fifth digit.
 */
function truthOf(loop, fineness) {
  const truth = referenceRun(loop, fineness);
  const others = [
    referenceRun(loop, fineness / 2),
    ...[1e-5, -1e-5].map((by) => referenceRun(nudged(loop, by), fineness)),
  ];
  const ends = others.map((rows) => gapsOf(rows, truth).findIndex((gap) => !(gap <= AGREED)));
  return truth.slice(0, Math.min(...ends.map((end) => (end < 0 ? Infinity : end))));
}

/** An unstable loop with no limit in it takes a quantizer through more steps than can be found. */
const isRunaway = (loop) => referenceRun(loop, FINENESS[0]).some((y) => !(Math.abs(y) < 1e6));

/** A fixed step has no tolerance to meet, so it must come right as it is made shorter. */
const refinements = (solver) => ({ rk4: [1, 10, 100], euler: [1, 10, 100, 1000] })[solver] ?? [1];

/** Euler's error falls only as its step does. A tenth of the step must leave about a tenth. */
const isClosingIn = (coarser, finer) => finer <= 10 * ALLOWED && finer <= coarser / 8;

/** Gives a function that tells what is wrong with a solver's run of `loop`, if anything. */
export function judgeOf(loop) {
  const truths = [];
  const truthAt = (level) => (truths[level] ??= truthOf(loop, FINENESS[level]));
  const faultOf = async (solver) => {
    const model = await compile(diagramOfLoop(loop, solver));
    let worst = NaN;
    for (const finer of refinements(solver)) {
      const step = (loop.stop * loop.units.time) / (1000 * finer);
      const { signals } = model.run(finer > 1 ? { set: { 'simulation.step': step } } : {});
      const rows = Array.from(signals.y, (y) => y / loop.units.output);
      const coarser = worst;
      worst = Math.max(0, ...gapsOf(rows, truthAt(0)));
      if (worst <= ALLOWED || (solver === 'euler' && isClosingIn(coarser, worst))) return undefined;
      if (finer < refinements(solver).at(-1)) continue;
      worst = Math.max(0, ...gapsOf(rows, truthAt(1)));
    }
    return worst <= ALLOWED ? undefined : `it is off by ${worst}`;
  };
  return {
    /** The share of the rows that are compared. */
    compared: () => truthAt(0).length / 1001,
    faultOf: (solver) =>
      faultOf(solver).catch((error) => {
        if (!(error instanceof RunError)) throw error;
        return /it chatters/.test(error.message) && isRunaway(loop) ? undefined : error.message;
      }),
  };
}
