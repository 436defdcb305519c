/** How close the memory-based controllers come to the ideal gains, over many seeds. */
import { built } from './package.js';

const SEEDS = 20;
const CHANGE = {
  A2: [
    [0, 1],
    [8, 3],
  ],
  B2: [0, 1],
  change: 10,
  'r.y': 'mod(t, 5) < 2.5 ? 10 : -10',
  'simulation.stop': 30,
};

/** The loop of a shipped diagram, with sensor noise and a plant that turns into (A2, B2). */
async function loopOf(name: string, controller: string) {
  const { params, blocks } = (await built.load(name)).toJSON();
  return built.compile({
    version: 1,
    params: { ...params, A2: 'A', B2: 'B', change: 'inf', sigma: 0 },
    blocks: {
      r: blocks.r,
      model: blocks.model,
      controller: { type: 'subsystem', use: `controllers/${controller}.json` },
      plant: {
        type: 'equations',
        inputs: ['u'],
        states: { x: 'zeros(rows(A))' },
        derivatives: { x: 't < change ? A*x + B*u : A2*x + B2*u' },
        outputs: { x: 'x' },
      },
      hiss: { type: 'noise', sigma: 'sigma*ones(rows(A))', period: 0.01 },
      sensor: { type: 'sum' },
    },
    wires: [
      'r -> model',
      'r -> controller.r',
      'model -> controller.xm',
      'controller.u -> plant',
      'plant -> sensor.a',
      'hiss -> sensor.b',
      'sensor -> controller.x',
    ],
    outputs: { K: '[controller.Kx; controller.Kr]', ideal: "(B2\\[Am - A2, Bm])'" },
    metrics: { error: 'final(norm(K - ideal)/norm(ideal))', peak: 'peak(plant.x - model.xm)' },
  });
}

const TRIALS: [string, string, Record<string, unknown>, 'peak'?][] = [
  ['the example, noise 0.01', 'memory-mrac', { sigma: 0.01 }],
  ['the example, noise 0.1', 'memory-mrac', { sigma: 0.1 }],
  ['the plant changes at t = 10 of 30', 'memory-mrac', CHANGE],
  ['the same, noise 0.01', 'memory-mrac', { ...CHANGE, sigma: 0.01 }],
  ['B changes sign, peak of the error', 'memory-mrac', { ...CHANGE, A2: 'A', B2: '-B' }, 'peak'],
  ['the aircraft, 20 s', 'aircraft', { 'simulation.stop': 20 }],
  ['the same, noise 0.001', 'aircraft', { 'simulation.stop': 20, sigma: 0.001 }],
  ['the same, noise 0.01', 'aircraft', { 'simulation.stop': 20, sigma: 0.01 }],
];

const percent = (share: number) =>
  share < 1e-6
    ? 'under 0.0001%'
    : share < Infinity
      ? `${Number((100 * share).toPrecision(2))}%`
      : 'failed';

export async function printRobustness(): Promise<void> {
  console.log(
    `| Trial (median of ${SEEDS} seeds, and worst) | Published | Robust | Auto |\n| --- | --- | --- | --- |`,
  );
  for (const [title, name, set, metric] of TRIALS) {
    const cells = [];
    for (const controller of ['memory-mrac', 'memory-mrac-robust', 'memory-mrac-auto']) {
      const model = await loopOf(name, controller);
      const errors = [];
      for (let seed = 1; seed <= (set.sigma ? SEEDS : 1); seed++) {
        const run = model.runAsync({
          set: { ...set, 'hiss.seed': seed, 'simulation.maxSteps': 1e6 },
        });
        errors.push(
          await run.then(
            ({ metrics }) => Number(metrics[metric ?? 'error']),
            () => Infinity,
          ),
        );
      }
      errors.sort((a, b) => a - b);
      const text = (value: number) =>
        metric && value < Infinity ? `${Number(value.toPrecision(2))}` : percent(value);
      cells.push(
        text(errors[errors.length >> 1]) + (set.sigma ? `, ${text(errors[SEEDS - 1])}` : ''),
      );
    }
    console.log(`| ${[title, ...cells].join(' | ')} |`);
  }
}
