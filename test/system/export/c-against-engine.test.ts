/** Compiled C, strict and under the sanitizers, runs in the loop beside the engine's sampled subsystem. */
import { expect, test } from 'vitest';
import { exampleEquations, exampleOf } from '../../../src/model/library/reference.js';
import { builtInBlocks } from '../../../src/model/library/registry.js';
import { drawChain, loopWithDevice, seeds } from './draw.js';
import { shippedIn, verifiedShare } from './support.js';

const withOutputs = builtInBlocks
  .map((definition) => [
    definition.type,
    definition,
    Object.keys(exampleEquations(definition).outputs ?? {}),
  ])
  .filter(([, , outputs]) => outputs.length > 0)
  // Its inputs must be fixed numbers. The controller `ideal` has it.
  .filter(([type]) => type !== 'ideal-gains');

test.each(withOutputs)('the example of %s', async (_, definition, outputs) => {
  expect(
    await verifiedShare(exampleOf(definition, outputs), { block: 'block', period: 0.01 }),
  ).toBeLessThan(1e-9);
});

test.each(shippedIn('controllers/'))('%s round the published plant', async (file) => {
  const options = { block: 'controller', period: 0.002, swap: { controller: file } };
  expect(await verifiedShare('memory-mrac-noisy', options)).toBeLessThan(1e-5);
});

test.each(shippedIn('output-controllers/'))('%s round a motor', async (file) => {
  const options = {
    block: 'controller',
    period: 0.002,
    swap: { controller: file },
    set: { noise: 1e-3, 'simulation.stop': 3 },
  };
  expect(await verifiedShare('motor-position', options)).toBeLessThan(1e-5);
});

test.each(['dc-motor', 'thermostat', 'bouncing-ball', 'memory-mrac'])(
  '%s as a whole',
  async (name) => {
    expect(await verifiedShare(name, { period: name === 'thermostat' ? 1 : 0.001 })).toBeLessThan(
      1e-7,
    );
  },
);

test.each(seeds(25))('random chain %i', async (seed) => {
  expect(await verifiedShare(drawChain(seed), { block: 'device', period: 0.01 })).toBeLessThan(
    1e-7,
  );
});

test.each(seeds(15))('random loop %i', async (seed) => {
  const { diagram, period } = loopWithDevice(seed);
  expect(await verifiedShare(diagram, { block: 'device', period })).toBeLessThan(1e-7);
});
