import { isScalar } from '../language/value.js';
import { quoted, rounded, suggestion } from '../language/wording.js';
import type { Sheet } from './shelf.js';
import { errorAt } from './faults.js';
import { numbersOf, type Given, type Scope, type Override } from './formula.js';
import { within, type Place } from './place.js';
import { simulationSchema, SOLVER_NAMES, validated, type SolverName } from './schema.js';

export interface Simulation {
  readonly start: number;
  readonly stop: number;
  readonly outputStep: number;
  /** Rising times from the start to the stop. If given, the rows fall on these and on no grid. */
  readonly times?: Float64Array;
  readonly solver: SolverName | 'esdirk';
  readonly rtol: number;
  readonly atol: number;
  readonly maxStep: number;
  readonly step: number;
  readonly maxSteps: number;
  readonly place: Place;
}

/** Below this, rounding swamps a solver's estimate of its own error. */
const LEAST_RTOL = 1e-14;

/** By default, as a share of the run, so that a quiet start cannot hide what follows. */
const LONGEST_STEP = 1 / 20;

export function simulationOf(sheet: Sheet, scope: Scope, override?: Override): Simulation {
  const place = within(sheet.place, 'simulation');
  const settings = new Map<string, Given>();
  for (const [name, value] of Object.entries(sheet.json.simulation ?? {})) {
    if (value !== undefined) settings.set(name, { value, place: within(place, name) });
  }
  const known = Object.keys(simulationSchema.shape);
  for (const [name, part] of override?.parts ?? []) {
    if (!known.includes(name) || !part.given) {
      throw errorAt(
        part.place,
        `simulation has no setting ${quoted(name)}${suggestion(name, known, 'It takes')}`,
      );
    }
    settings.set(name, part.given);
  }

  const read = (
    name: string,
    fallback: number,
    need: string,
    allows: (value: number) => boolean,
  ) => {
    const given = settings.get(name);
    if (!given) return fallback;
    const numbers = numbersOf(given, scope, `simulation.${name}`);
    if (isScalar(numbers) && allows(numbers.data[0])) return numbers.data[0];
    const found = isScalar(numbers) ? rounded(numbers.data[0]) : 'a list';
    throw errorAt(given.place, `simulation.${name} must be ${need}, not ${found}`);
  };
  const positive = (name: string, fallback: number) =>
    read(name, fallback, 'positive and finite', (value) => value > 0 && value < Infinity);

  const start = read('start', 0, 'finite', Number.isFinite);
  const stop = read(
    'stop',
    start + 10,
    `finite and after the start, ${start}`,
    (time) => time > start && time < Infinity,
  );
  const outputStep = positive('outputStep', (stop - start) / 1000);
  if (outputStep < 64 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(stop))) {
    throw errorAt(
      settings.get('outputStep')?.place ?? place,
      `rows ${rounded(outputStep, 3)} apart cannot be told apart at times as large as these`,
    );
  }
  const solver = settings.get('solver') ?? { value: SOLVER_NAMES[0], place };
  return {
    start,
    stop,
    outputStep,
    solver: validated(
      simulationSchema.shape.solver.unwrap(),
      solver.value,
      solver.place,
      'simulation.solver',
    ),
    rtol: read(
      'rtol',
      1e-6,
      `from ${LEAST_RTOL} to below 1`,
      (value) => value >= LEAST_RTOL && value < 1,
    ),
    atol: positive('atol', 1e-9),
    maxStep: read('maxStep', LONGEST_STEP * (stop - start), 'positive', (value) => value > 0),
    step: positive('step', outputStep),
    maxSteps: read('maxSteps', 1e8, 'at least 1', (value) => value >= 1),
    place,
  };
}
