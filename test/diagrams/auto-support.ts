import { compile } from '../../src/index.js';

/** The published example. Its ideal gains are -6.5, -6 and 0.5. */
export const EXAMPLE = { A: '[0, 1; 5, 2]', B: '[0; 2]', Am: '[0, 1; -8, -10]', Bm: '[0; 1]' };
export const IDEAL = [-6.5, -6, 0.5];
export const SQUARE = 'mod(t, 5) < 2.5 ? 10 : -10';

/** A loop round a plant dx/dt = `motion`, with noise on the sensor and a delay in the actuator. */
export async function runLoop({
  params = EXAMPLE,
  r = '20*exp(-t/2)',
  motion = 'A*x + B*u',
  x0 = 'zeros(rows(Am))',
  controller = {},
  noise = 0,
  seed = 1,
  delay = 0,
  simulation = {},
}) {
  const model = await compile({
    version: 1,
    params,
    blocks: {
      r: { type: 'expression', y: r },
      model: { type: 'reference-model', Am: 'Am', Bm: 'Bm' },
      controller: { type: 'subsystem', use: 'controllers/memory-mrac-auto.json', ...controller },
      late: { type: 'delay', time: delay },
      plant: {
        type: 'equations',
        inputs: ['u'],
        states: { x: x0 },
        derivatives: { x: motion },
        outputs: { x: 'x' },
      },
      sensor: {
        type: 'subsystem',
        use: 'parts/sensor.json',
        noise: `${noise}*ones(rows(Am))`,
        seed,
      },
    },
    wires: [
      ...['r -> model', 'r -> controller.r', 'model -> controller.xm', 'controller.u -> late'],
      ...['late -> plant', 'plant -> sensor', 'sensor -> controller.x'],
    ],
    outputs: { x: 'plant.x', e: 'x - model.xm', u: 'controller.u' },
    metrics: { peak: 'peak(e)', rms: 'rms(e)', last: 'norm(final(e))' },
    simulation,
  });
  const hasGains = !controller.use?.match(/pid|lqr/);
  return model.run({ watch: hasGains ? ['controller.Kx', 'controller.Kr'] : [] });
}

export const gainsIn = (result) =>
  ['controller.Kx', 'controller.Kr'].flatMap((name) => [result.at(name, result.t.at(-1))].flat(2));

/** The distance of the last gains from `ideal`, as a share of those. */
export const gainErrorIn = (result, ideal = IDEAL) =>
  Math.hypot(...gainsIn(result).map((gain, i) => gain - ideal[i])) / Math.hypot(...ideal);
