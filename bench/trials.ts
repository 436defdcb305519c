/** Puts controllers, with their defaults, on random plants in six ordinary conditions. */
import { built } from './package.js';
import { trialPlants, type TrialPlant } from './trial-plants.js';

const PLANTS = 40;
/** A trial holds within this late error and this factor on the peaks of the ideal gains' run. */
const ALLOWED = { error: 0.05, swing: 3 };
/** Where the ideal gains themselves err by more, there is no trial. */
const HOPELESS = 0.5;

interface Outcome {
  /** In the last quarter, with each state counted in its own size. */
  error: number;
  states: number[];
  inputs: number[];
}

/** A run is given up when a state passes its `bounds`. */
type Condition = { actuator?: object; sensor?: object; bounds?: number[] };

/** They depend on the peaks of a clean run under the ideal gains. */
const conditionsFor = ({ states, inputs }: Outcome): Record<string, Condition> => ({
  clean: {},
  noise: { sensor: { noise: states.map((peak) => 0.005 * peak) } },
  delay: { actuator: { delay: '0.03/pace' } },
  lag: { actuator: { lag: '0.04/pace' } },
  sampled: { actuator: { period: '0.04/pace' }, sensor: { period: '0.04/pace' } },
  limited: {
    actuator: { umin: inputs.map((peak) => -0.8 * peak), umax: inputs.map((peak) => 0.8 * peak) },
  },
});

async function loopOf(
  { inputs, params }: TrialPlant,
  law: string,
  { actuator, sensor, bounds }: Condition,
) {
  const use = `controllers/${law}.json`;
  const isTold = 'umin' in ((await built.load(use)).toJSON().params ?? {});
  const periods = Array.from({ length: inputs }, (_, j) => 16 + 7 * j).join('; ');
  const quiet = { noise: 'zeros(n)', noisePeriod: '0.04/pace', seed: 3 };
  return {
    version: 1,
    params: { ...params, bounds: bounds ?? 'inf' },
    blocks: {
      r: { type: 'expression', y: `referenceUnits.*sign(sin(2*pi*pace*t./[${periods}] + 0.3))` },
      model: { type: 'reference-model', Am: 'Am', Bm: 'Bm' },
      controller: {
        type: 'subsystem',
        use,
        ...(isTold && actuator && 'umin' in actuator && actuator),
      },
      actuator: { type: 'subsystem', use: 'parts/actuator.json', ...actuator },
      plant: { type: 'plant', A: 'A', B: 'B' },
      fence: {
        type: 'equations',
        inputs: ['x'],
        period: '0.08/pace',
        outputs: { isInside: 'all(abs(x) <= bounds)' },
      },
      quit: { type: 'assertion' },
      sensor: { type: 'subsystem', use: 'parts/sensor.json', ...quiet, ...sensor },
    },
    wires: [
      ...['r -> model', 'r -> controller.r', 'model -> controller.xm', 'controller.u -> actuator'],
      ...['actuator -> plant', 'plant -> sensor', 'sensor -> controller.x'],
      ...['plant -> fence', 'fence -> quit'],
    ],
    outputs: { x: 'plant.x', xm: 'model.xm', u: 'controller.u' },
    simulation: { stop: '64/pace', outputStep: '0.08/pace', maxSteps: 300_000, atol: 1e-11 },
  };
}

const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
const peak = (values: number[]) => Math.max(...values.map(Math.abs));

/** Undefined if the controller refuses the plant, or the run fails. */
async function outcomeOf(plant: TrialPlant, law: string, condition: Condition) {
  const result = await built
    .compile(await loopOf(plant, law, condition))
    .then((model) => model.run())
    .catch(() => undefined);
  if (!result) return undefined;
  const [x, xm, u] = ['x', 'xm', 'u'].map((name) => {
    const { rows } = result.shapes[name];
    return Array.from({ length: rows }, (_, i) =>
      Array.from(result.t, (_, k) => result.signals[name][k * rows + i]),
    );
  });
  const from = Math.floor(0.75 * result.t.length);
  const errors = x.map(
    (own, i) => rms(own.map((value, k) => value - xm[i][k]).slice(from)) / rms(xm[i]),
  );
  return { error: rms(errors), states: x.map(peak), inputs: u.map(peak) };
}

async function trialsOn(plant: TrialPlant) {
  const clean = (await outcomeOf(plant, 'ideal', {})) as Outcome;
  const trials = [];
  for (const [name, condition] of Object.entries(conditionsFor(clean))) {
    const ideal = await outcomeOf(plant, 'ideal', condition);
    if (ideal && ideal.error < HOPELESS) {
      const bounds = ideal.states.map((top) => ALLOWED.swing * top);
      trials.push({ plant, name, condition: { ...condition, bounds }, ideal });
    }
  }
  return trials;
}

const holds = (own: Outcome | undefined, ideal: Outcome) =>
  own !== undefined &&
  own.error <= ideal.error + ALLOWED.error &&
  own.states.every((top, i) => top <= ALLOWED.swing * ideal.states[i]);

/** `words` are a seed and the names of laws. By default they are 1, and all that are shipped. */
export async function printTrials(words: readonly string[]): Promise<void> {
  const isSeed = (word: string) => /^\d+$/.test(word);
  const named = words.filter((word) => !isSeed(word));
  const shipped = Object.keys(built.shippedDiagrams()).flatMap(
    (file) => /^controllers\/(.*)\.json$/.exec(file)?.[1] ?? [],
  );
  const trials = [];
  for (const plant of await trialPlants(Number(words.find(isSeed) ?? 1), PLANTS))
    trials.push(...(await trialsOn(plant)));
  const names = [...new Set(trials.map(({ name }) => name))];
  console.log(`| Law | ${names.join(' | ')} | of ${trials.length} |`);
  console.log(`|${' --- |'.repeat(names.length + 2)}`);
  for (const law of named.length > 0 ? named : shipped.filter((name) => name !== 'ideal')) {
    const held: string[] = [];
    for (const { plant, name, condition, ideal } of trials)
      if (holds(await outcomeOf(plant, law, condition), ideal)) held.push(name);
    const counts = names.map((name) => held.filter((each) => each === name).length);
    console.log(`| \`${law}\` | ${counts.join(' | ')} | ${held.length} |`);
  }
}
