/** Random textbook loops: a controller, two nonlinear blocks, a delay and a plant. */
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** A loop as plain numbers of about size 1, with the units that its diagram is written in. */
export function drawLoop(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const unit = () => uniformFloat64(generator);
  const pick = (...choices) => choices[Math.floor(unit() * choices.length)];
  // Half of the loops have round numbers, as those make things fall on the same instant.
  const digits = pick(1, 4);
  const between = (low, high) => Number((low * (high / low) ** unit()).toPrecision(digits));
  const maybe = (value, otherwise = 0) => pick(value, otherwise);
  const inHundredths = (low, high) => Math.round(100 * between(low, high)) / 100;

  const limit = pick(Infinity, between(0.5, 4), between(0.5, 4));
  const gains = { kp: between(0.3, 4), ki: pick(0, between(0.1, 2), between(0.1, 2)), limit };
  const nonlinear = () =>
    pick(
      { kind: 'saturation', limit: between(0.4, 3) },
      { kind: 'dead-zone', limit: between(0.02, 0.5) },
      { kind: 'rate-limiter', rate: between(0.3, 10) },
      { kind: 'backlash', width: between(0.02, 1) },
      { kind: 'quantizer', step: between(0.02, 0.5) },
      { kind: 'relay', band: between(0.05, 0.5), height: between(1, 3) },
      { kind: 'lookup', knee: between(0.3, 1.5), slope: between(0.2, 2) },
    );
  const lag = () => between(0.3, 3);
  const isOdd = pick(false, true);
  const decade = (least, most) =>
    isOdd ? 10 ** Math.round(least + (most - least) * unit()) * pick(1, 3.6, 2.54) : 1;
  return {
    stop: pick(10, 20),
    reference: pick(
      { kind: 'step', time: maybe(1), size: between(0.5, 2) * pick(1, -1) },
      { kind: 'square', period: pick(4, 8, 10), size: between(0.5, 2) },
      { kind: 'sine', rate: between(0.3, 2), size: between(0.5, 2) },
    ),
    controller: pick(
      { kind: 'pid', ...gains, kd: 0 },
      { kind: 'pid', ...gains, kd: maybe(between(0.05, 0.5)), filter: pick(10, 100) },
      { kind: 'discrete-pid', ...gains, period: inHundredths(0.02, 0.3) },
      { kind: 'gain and integrator', ...gains, ki: between(0.1, 2) },
    ),
    nonlinear: [nonlinear(), nonlinear()],
    delay: maybe(inHundredths(0.02, 0.6)),
    plant: pick(
      { kind: 'linear', den: [lag(), 1] },
      { kind: 'linear', den: [between(0.3, 2), between(0.5, 3), 1] },
      { kind: 'linear', den: [lag(), 1, 0] },
      { kind: 'linear', den: [between(0.1, 0.4), between(1, 2), between(2, 3), 1] },
      { kind: 'mass', mass: lag(), coulomb: between(0.05, 0.5), moves: pick(false, true) },
    ),
    units: { time: decade(-4, 3), input: decade(-6, 4), output: decade(-9, 5) },
  };
}

function referenceBlock(reference, { time, output }) {
  const size = reference.size * output;
  if (reference.kind === 'step') return { type: 'step', time: reference.time * time, after: size };
  const period = reference.period ?? (2 * Math.PI) / reference.rate;
  return { type: reference.kind, frequency: 1 / (period * time), amplitude: size };
}

function controllerParts({ kind, kp, ki, kd, filter, period, limit }, { time, input, output }) {
  const gain = input / output;
  const limits = limit < Infinity ? { min: -limit * input, max: limit * input } : {};
  if (kind === 'gain and integrator') {
    return {
      blocks: {
        p: { type: 'gain', k: kp * gain },
        ki: { type: 'gain', k: (ki * gain) / time },
        i: { type: 'integrator', ...limits },
        controller: { type: 'sum', signs: '++' },
      },
      wires: ['error -> p', 'error -> ki', 'ki -> i', 'p -> controller.a', 'i -> controller.b'],
    };
  }
  const controller = {
    type: kind,
    kp: kp * gain,
    ki: (ki * gain) / time,
    ...(kd && { kd: kd * gain * time, filter: filter / time }),
    ...(period && { period: period * time }),
    ...limits,
  };
  return { blocks: { controller }, wires: ['error -> controller.u'] };
}

function nonlinearBlock({ kind, limit, rate, width, step, band, height, knee, slope }, units) {
  const scaled = (values) => values.map((value) => value * units.input);
  const far = knee + 4 * slope;
  const settings = {
    saturation: () => ({ min: -limit * units.input, max: limit * units.input }),
    'dead-zone': () => ({ max: limit * units.input }),
    'rate-limiter': () => ({ rising: (rate * units.input) / units.time }),
    backlash: () => ({ width: width * units.input }),
    quantizer: () => ({ step: step * units.input }),
    relay() {
      const [on, off, high, low] = scaled([band, -band, height, -height]);
      return { on, off, high, low };
    },
    lookup: () => ({
      x: scaled([-knee - 4, -knee, knee, knee + 4]),
      y: scaled([-far, -knee, knee, far]),
    }),
  };
  return { type: kind, ...settings[kind]() };
}

function plantParts({ kind, den, mass, coulomb, moves }, { time, input, output }) {
  if (kind === 'linear') {
    const plant = {
      type: 'transfer-function',
      num: [output / input],
      den: den.map((coefficient, i) => coefficient * time ** (den.length - 1 - i)),
    };
    return { blocks: { plant }, wires: ['late -> plant'] };
  }
  const speed = moves ? output / time : output;
  return {
    blocks: {
      net: { type: 'sum', signs: '+-' },
      inertia: { type: 'gain', k: speed / (mass * time * input) },
      speed: { type: 'integrator' },
      drag: { type: 'friction', coulomb: coulomb * input, viscous: input / speed },
      plant: moves ? { type: 'integrator' } : { type: 'gain', k: 1 },
    },
    wires: [
      ...['late -> net.a', 'drag -> net.b', 'net -> inertia', 'inertia -> speed'],
      ...['speed -> drag', 'speed -> plant'],
    ],
  };
}

/** The loop's diagram. Nothing but its span and its solver is set. */
export function diagramOfLoop(loop, solver = 'auto') {
  const { units } = loop;
  const [controller, plant] = [
    controllerParts(loop.controller, units),
    plantParts(loop.plant, units),
  ];
  return {
    version: 1,
    blocks: {
      r: referenceBlock(loop.reference, units),
      error: { type: 'sum', signs: '+-' },
      ...controller.blocks,
      first: nonlinearBlock(loop.nonlinear[0], units),
      second: nonlinearBlock(loop.nonlinear[1], units),
      late: { type: 'delay', time: loop.delay * units.time },
      ...plant.blocks,
    },
    wires: [
      ...['r -> error.a', 'plant -> error.b', ...controller.wires],
      ...['controller -> first', 'first -> second', 'second -> late', ...plant.wires],
    ],
    outputs: { y: 'plant.y' },
    simulation: { stop: loop.stop * units.time, solver },
  };
}
