/** Random diagrams for an export. */
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { diagramOfLoop, drawLoop } from '../../loops/draw.js';

/** So many seeds, or as many as SEEDS says, from FIRST_SEED on. */
export const seeds = (count) =>
  Array.from(
    { length: Number(process.env.SEEDS ?? count) },
    (_, i) => i + Number(process.env.FIRST_SEED ?? 1),
  );

/** A textbook loop, with all from the error to the plant's input as the subsystem `device`. */
export function loopWithDevice(seed) {
  const loop = drawLoop(seed);
  const { blocks, wires, ...rest } = diagramOfLoop(loop);
  const isInside = (name) =>
    ['p', 'ki', 'i', 'controller', 'first', 'second', 'late'].includes(name);
  const inside = wires.filter((wire) => isInside(/-> (\w+)/.exec(wire)[1]));
  const entries = Object.entries(blocks);
  const use = {
    inputs: ['error'],
    blocks: Object.fromEntries(entries.filter(([name]) => isInside(name))),
    wires: inside.map((wire) => wire.replace(/^error/, 'in.error')),
    outputs: { u: 'late.y' },
  };
  const diagram = {
    ...rest,
    blocks: {
      ...Object.fromEntries(entries.filter(([name]) => !isInside(name))),
      device: { type: 'subsystem', use },
    },
    wires: [
      'error -> device',
      ...wires
        .filter((wire) => !inside.includes(wire))
        .map((wire) => wire.replace(/^late/, 'device')),
    ],
  };
  return { diagram, period: 0.01 * loop.units.time };
}

/** A chain of blocks on vectors, at several rates and with events, whose end feeds back to its start. */
export function drawChain(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const unit = () => uniformFloat64(generator);
  const pick = (...choices) => choices[Math.floor(unit() * choices.length)];
  const between = (low, high) => low + (high - low) * unit();
  const n = pick(1, 2, 3, 5);
  const list = (low, high) => Array.from({ length: n }, () => between(low, high));
  const matrix = (diagonal = 0) =>
    list(0, 1).map((_, i) =>
      list(-1 / n, 1 / n).map((entry, j) => (unit() < 0.2 ? 0 : entry) + (i === j) * diagonal),
    );
  const clock = () => ({ period: pick(0.01, 0.02, 0.05, 0.13), offset: pick(0, 0, 0.01, 0.04) });
  const term = (depth) =>
    depth === 0
      ? pick('u', 'u', 'gains', '(k*u)', '(M*u)', '(sin(t)*gains)')
      : pick(
          () => `(${term(depth - 1)} ${pick('+', '-', '.*')} ${term(depth - 1)})`,
          () => `${pick('sin', 'tanh', 'atan', 'abs', '-')}(${term(depth - 1)})`,
          () => `${pick('min', 'max', 'hypot')}(${term(depth - 1)}, ${term(depth - 1)})`,
          () => `(u > ${between(-1, 1)} ? ${term(depth - 1)} : ${term(depth - 1)})`,
          () => `((3*eye(${n}) + u*u')\\${term(depth - 1)})`,
          () => `(${term(depth - 1)}/(1 + norm(u)))`,
          () => `(pinv(M + 2*eye(${n}))*${term(depth - 1)})`,
        )();
  const own = (equations) => ({
    type: 'equations',
    inputs: ['u'],
    states: { x: `zeros(${n})` },
    outputs: { y: 'x' },
    ...equations,
  });
  const block = () =>
    pick(
      () => ({ type: 'state-space', A: matrix(-pick(2, 20, 2000)), B: matrix(2), x0: list(-1, 1) }),
      () => ({ type: 'state-space', A: `M - 3*k*eye(${n})`, B: 'M', D: matrix(1) }),
      () => ({
        type: 'transfer-function',
        num: pick([1], ['k', 1]),
        den: ['1/rate', between(0.2, 1), 1],
      }),
      () => ({ type: 'discrete-transfer-function', num: ['k/4', 0.1], den: [1, -0.7], ...clock() }),
      () => ({ type: pick('unit-delay', 'zero-order-hold'), ...clock() }),
      () => ({ type: 'discrete-pid', kp: 'k', ki: 0.5, min: -1.1, max: 1.3, ...clock() }),
      () => ({ type: 'pid', kp: 'gains', ki: 'k', kd: 0.02, min: -2.1, max: 2.2 }),
      () => ({ type: 'delay', time: pick(0.03, between(0.001, 0.3)), initial: between(-1, 1) }),
      () => ({ type: 'lookup', x: [-1, -0.3, 0.2, 2], y: '[-1; -k/2; 0.1; k]' }),
      () => ({ type: pick('lead-lag'), lead: 'k/10', lag: '1/rate' }),
      () => ({ type: 'rate-limiter', rising: between(0.5, 5) }),
      () => ({ type: 'backlash', width: between(0.05, 0.4) }),
      () => ({ type: 'expression', inputs: ['u'], y: term(2) }),
      () => own({ derivatives: { x: `tanh(${term(2)}) - x - x.^3` } }),
      () => own({ updates: { x: `x/2 + sin(${term(1)})` }, ...clock() }),
      () =>
        own({
          derivatives: { x: '1.1 + tanh(u)' },
          events: {
            wrap: { when: `x[0] - ${between(0.3, 1)}`, direction: 'rising', set: { x: 'x/3' } },
          },
        }),
      () =>
        own({ events: { catch: { when: `u[0] > ${between(-0.3, 0.3)}`, set: { x: 'u - x/2' } } } }),
      () => ({
        type: 'subsystem',
        samplePeriod: pick(0.01, 0.03),
        use: {
          inputs: ['u'],
          blocks: { lag: { type: 'lead-lag', lead: 0.1, lag: 0.3 } },
          wires: ['in.u -> lag'],
          outputs: { y: 'lag.y' },
        },
      }),
    )();
  const chain = Array.from({ length: pick(2, 4, 6) }, block);
  const last = `b${chain.length - 1}`;
  const use = {
    params: { k: between(0.7, 1.3), rate: '10*k', gains: list(0.2, 1), M: matrix() },
    inputs: ['u'],
    blocks: Object.fromEntries(chain.map((entry, i) => [`b${i}`, entry])),
    wires: chain.map((_, i) => `${i === 0 ? 'in.u' : `b${i - 1}.y`} -> b${i}.u`),
    outputs: { y: `${last}.y`, first: 'b0.y' },
  };
  return {
    version: 1,
    blocks: {
      error: {
        type: 'expression',
        inputs: ['y'],
        y: `sin([${list(1, 4).join('; ')}]*t + 0.3) - y/2`,
      },
      device: { type: 'subsystem', use },
      plant: { type: 'lead-lag', lead: 0, lag: 0.5, x0: list(-0.1, 0.1) },
    },
    wires: ['plant -> error', 'error -> device', 'device.y -> plant'],
    outputs: { y: 'plant.y' },
    simulation: { stop: 3, outputStep: 0.01, rtol: 1e-10, atol: 1e-12 },
  };
}
