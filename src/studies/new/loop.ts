/** Writes a loop round a user's plant, ready to run and to compare controllers in. */
import type { Matrix } from 'ml-matrix';
import type { Diagram } from '../../diagram/diagram.js';
import { errorAt } from '../../diagram/faults.js';
import { compile, load, type CompileOptions } from '../../model/compile.js';
import { swapped } from '../../model/editing.js';
import { outputsFor, speedFor } from './design.js';
import { plantOf, type PlantGiven } from './plant.js';

export interface NewLoopOptions extends Pick<CompileOptions, 'blocks'> {
  plant: PlantGiven;
  /** In rad/s: every mode of the reference model dies at least this fast. */
  speed?: number;
  /** By default `memory-mrac-auto`. */
  controller?: string;
}

/** Rounding is taken off, and so is the sign of a zero. */
const rowsOf = (matrix: Matrix) =>
  matrix.to2DArray().map((row) => row.map((entry) => Number(entry.toPrecision(14)) + 0));

const passing = (...names: string[]) => Object.fromEntries(names.map((name) => [name, name]));

const LOOP = {
  params: {
    poles: '[min(eig(A)[:, 0], -speed), eig(A)[:, 1]]',
    Am: 'A - B*place(A, B, poles)',
    Bm: 'B*inv(C*inv(-Am)*B)',
    Q: 'eye(rows(A))',
    amplitude: 1,
    ...{ noise: 0, delay: 0, lag: 0, period: 0, umin: '-inf', umax: 'inf', load: 0 },
  },
  blocks: {
    r: {
      type: 'expression',
      y: 'amplitude.*(2*(mod(speed*t./linspace(30, 20 + 10*cols(B), cols(B)), 1) < 0.5) - 1)',
    },
    model: { type: 'reference-model', ...passing('Am', 'Bm') },
    controller: {
      type: 'subsystem',
      use: 'controllers/memory-mrac-auto.json',
      ...passing('umin', 'umax'),
    },
    actuator: {
      type: 'subsystem',
      use: 'parts/actuator.json',
      ...passing('period', 'delay', 'umin', 'umax', 'lag', 'load'),
    },
    plant: { type: 'subsystem', use: 'plants/linear.json' },
    sensor: {
      type: 'subsystem',
      use: 'parts/sensor.json',
      noise: 'noise + zeros(rows(A))',
      period: 'period',
      noisePeriod: 'period > 0 ? period : 0.02/speed',
    },
  },
  wires: [
    ...[
      'r -> model.r',
      'r -> controller.r',
      'model.xm -> controller.xm',
      'controller.u -> actuator',
    ],
    ...['actuator -> plant.u', 'plant.x -> sensor', 'sensor -> controller.x'],
  ],
  outputs: {
    ...{ r: 'r.y', y: 'C*plant.x', ym: 'C*model.xm', x: 'plant.x', xm: 'model.xm', e: 'x - xm' },
    ...{ u: 'controller.u', Kx: 'controller.Kx', Kr: 'controller.Kr' },
  },
  metrics: {
    peakError: 'peak(e)',
    rmsError: 'rms(e)',
    settling: 'settlingBelow(e, 0.01*peak(xm))',
    peakInput: 'peak(u)',
    Kx: 'final(Kx)',
    Kr: 'final(Kr)',
  },
  plots: [
    { title: 'Output', lines: { y: 'y', model: 'ym', r: 'r' } },
    { title: 'Tracking error', lines: { e: 'e' } },
    { title: 'Control', lines: { u: 'u' } },
    { title: 'Gains', lines: { Kx: 'Kx', Kr: 'Kr' } },
  ],
  simulation: { stop: '89/speed', outputStep: '0.05/speed' },
};

const PHI_ERROR = "[vec(Kx - (pinv(plant.B)*(Am - plant.A))'); vec(Kr - (pinv(plant.B)*Bm)')]";

const DESCRIPTION =
  'The reference model is the plant with its slow poles moved left to -speed, so it can be matched. ' +
  'C x follows r. A and B are what a controller may be told.';

/** Rejects with a `DiagramError` if the plant is faulty, or no reference model suits it. */
export async function newLoop(options: NewLoopOptions): Promise<Diagram> {
  const { blocks, controller } = options;
  const plant = await plantOf(options.plant, { blocks });
  const { speed = speedFor(plant) } = options;
  if (!(speed > 0 && speed < Infinity))
    throw errorAt(
      { source: { name: '--speed' }, path: [] },
      'it must be a positive number of rad/s',
    );
  const [A, B, C] = [plant.A, plant.B, outputsFor(plant, speed)].map(rowsOf);
  const file = typeof options.plant === 'string' ? options.plant : undefined;
  const loop = await load({
    version: 1,
    title: 'My plant',
    description: [DESCRIPTION, plant.note ?? []].flat().join(' '),
    ...LOOP,
    params: { A, B, C, speed, ...LOOP.params },
    blocks: { ...LOOP.blocks, plant: { ...LOOP.blocks.plant, use: file ?? LOOP.blocks.plant.use } },
    outputs: { ...LOOP.outputs, ...(!file && { phiError: PHI_ERROR }) },
    metrics: { ...LOOP.metrics, ...(!file && { gainError: 'norm(final(phiError))' }) },
  });
  const diagram = controller ? swapped(loop, 'controller', controller, { blocks }).diagram : loop;
  await compile(diagram, { blocks });
  return diagram;
}
