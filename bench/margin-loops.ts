/** Seeded loops of the kinds that engineers take margins of, and a simulation to judge those by. */
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import type { Margins, Model, openLoop } from '../src/index.js';

type Api = { openLoop: typeof openLoop };

export const KINDS = ['continuous', 'delayed', 'sampled', 'badly scaled'] as const;

interface Ratio {
  num: number[];
  den: number[];
}

/** The controller is in z if there is a period. `rate` is about the crossover, in rad/s. */
export interface Loop {
  seed: number;
  kind: (typeof KINDS)[number];
  plant: Ratio;
  controller: Ratio;
  delay: number;
  period: number;
  offset: number;
  rate: number;
  /** The wire at which it is opened. */
  port: string;
}

const product = (...factors: number[][]) =>
  factors.reduce((a, b) =>
    Array.from({ length: a.length + b.length - 1 }, (_, k) =>
      a.reduce((sum, each, i) => sum + each * (b[k - i] ?? 0), 0),
    ),
  );

function sizeAt(polynomial: number[], re: number, im: number): number {
  const value = polynomial.reduce(([a, b], c) => [a * re - b * im + c, a * im + b * re], [0, 0]);
  return Math.hypot(...value);
}

export function loopOf(seed: number): Loop {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const random = () => uniformFloat64(generator);
  const spread = (low: number, high: number) => low * (high / low) ** random();
  const pick = <T>(...some: T[]) => some[Math.floor(random() * some.length)];
  const kind = KINDS[seed % KINDS.length];
  const isOdd = kind === 'badly scaled';
  const rate = isOdd ? spread(1e-5, 1e6) : spread(0.1, 100);
  const corner = (low = 0.1, high = 30) => rate * spread(low, high);
  const pair = (frequency: number, damping: number) => [1, 2 * damping * frequency, frequency ** 2];

  const [poles, zeros] = [[[1, corner()]], [[1]]];
  const notch = corner(0.5, 10);
  const features = [
    () => poles.push([1, corner()]),
    () => poles.push([1, corner(2, isOdd ? 1e5 : 50)]),
    () => poles.push([1, 0]),
    () => poles.push([1, -corner(0.02, 0.5)]),
    () => poles.push(pair(corner(), spread(0.003, 1))),
    () => (poles.push([1, corner()]), zeros.push([pick(1, 1, -1), corner(0.5, 20)])),
    () => {
      poles.push(pair(notch * spread(0.8, 1.3), spread(0.002, 0.7)));
      zeros.push(pair(notch, spread(0.001, 0.05)));
    },
  ];
  for (let count = pick(0, 1, 1, 2, 2, 3); count > 0; count--) pick(...features)();
  const unit = isOdd ? spread(1e-9, 1e9) : spread(0.1, 10);
  const [num, den] = [product(...zeros), product(...poles)];
  const plant = {
    num: num.map((c) => (c * unit * sizeAt(den, 0, rate)) / sizeAt(num, 0, rate)),
    den,
  };

  const isSampled = kind === 'sampled' || (isOdd && random() < 0.3);
  const period = isSampled ? spread(0.02, 0.8) / rate : 0;
  const isDelayed = kind === 'delayed' || (kind !== 'continuous' && random() < 0.5);
  const whole = isSampled && random() < 0.3;
  const delay = isDelayed ? (whole ? pick(1, 2, 3) * period : spread(0.02, 1.2) / rate) : 0;
  const root = (frequency: number) => [1, isSampled ? -Math.exp(-frequency * period) : frequency];
  const integral = pick([[1], [1]], [root(corner(0.03, 0.6)), root(0)]);
  const lead = pick([[1], [1]], [root(corner(0.2, 1)), root(corner(2, 20))]);
  const [top, bottom] = [0, 1].map((side) => product(integral[side], lead[side]));
  const [re, im] = isSampled ? [Math.cos(rate * period), Math.sin(rate * period)] : [0, rate];
  const gain = (spread(0.4, 1.6) * sizeAt(bottom, re, im)) / sizeAt(top, re, im) / unit;
  const controller = { num: top.map((c) => gain * c), den: bottom };
  const [offset, port] = [
    pick(0, random() * period),
    pick('gain.y', 'error.y', 'plant.u', 'plant.y'),
  ];
  return { seed, kind, plant, controller, delay, period, offset, rate, port };
}

/** `k` multiplies the gain and `extra` adds a delay. A pulse at the start sets it off. */
export function diagramOf({ plant, controller, delay, period, offset, rate }: Loop) {
  const type = period > 0 ? { type: 'discrete-transfer-function', period, offset } : {};
  return {
    version: 1,
    params: { k: 1, extra: 0 },
    blocks: {
      r: { type: 'step', time: 2 / rate, before: 1, after: 0 },
      error: { type: 'sum', signs: '+-' },
      controller: { type: 'transfer-function', ...controller, ...type },
      gain: { type: 'gain', k: 'k' },
      late: { type: 'delay', time: `${delay} + extra` },
      plant: { type: 'transfer-function', ...plant },
    },
    wires: [
      ...['r -> error.a', 'plant -> error.b', 'error -> controller', 'controller -> gain'],
      ...['gain -> late', 'late -> plant'],
    ],
    outputs: { y: 'plant.y' },
    simulation: { stop: 50 / rate, rtol: 1e-8, atol: 1e-12 },
  };
}

/** Whether the swings of the last fifth of a run are larger than those of its second. */
export function grows(model: Model, set: object, duration: number): boolean {
  const timing = { 'simulation.stop': duration, 'simulation.outputStep': duration / 4999 };
  let y: Float64Array;
  try {
    ({ y } = model.run({ set: { ...set, ...timing } }).signals);
  } catch (error) {
    if (String(error).includes('diverged')) return true;
    throw error;
  }
  const peakOf = (fifth: number) =>
    Math.max(...y.slice(1000 * fifth, 1000 * fifth + 1000).map(Math.abs));
  return peakOf(4) > peakOf(1) && peakOf(4) > 1e-6 * peakOf(0);
}

/** A run may need so many swings, or ticks, to show a slow growth. A longer one is not tried. */
const MOST_SWINGS = 20_000;

/**
 * Simulates the loop just inside and just outside each margin. Gives what went against the margins,
 * and how many could be tried. The analysis is asked only how long a run must be.
 */
export function trialOf(api: Api, model: Model, loop: Loop, found: Margins, share = 0.03) {
  const changes = [
    ['upper gain', 'k', found.upperGain, 1 + share],
    ['lower gain', 'k', found.lowerGain, 1 - share],
    ['delay', 'extra', found.delay, 1 + share],
  ] as const;
  const [faults, tried]: string[][] = [[], []];
  for (const [name, path, edge, factor] of changes) {
    if (!(edge > 0 && edge < Infinity)) continue;
    const [inside, outside] = [edge / factor, edge * factor].map((value) => ({ [path]: value }));
    const [mode] = api.openLoop(model, loop.port, { set: outside }).stability.modes;
    // The next crossing may lie so near that the loop is stable again.
    if (!mode) continue;
    const duration = 30 / mode.pole.re + 20 / loop.rate;
    const pace = Math.max(mode.pole.im, loop.rate, 0.3 / (loop.period || Infinity));
    if (!(duration * pace < MOST_SWINGS)) continue;
    tried.push(name);
    if (grows(model, inside, duration)) faults.push(`it grows inside its ${name} margin`);
    if (!grows(model, outside, duration)) faults.push(`it holds outside its ${name} margin`);
  }
  return { faults, tried };
}
