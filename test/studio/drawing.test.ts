import { expect, test } from 'vitest';
import { contentOf } from '../../src/studio/document/content.js';
import { blankFace, sceneOf } from '../../src/studio/drawing/scene.js';
import { catalogue, inspect } from '../../src/studio/worker/checking.js';
import { enveloped } from '../../src/studio/worker/scopes.js';
import { LAG } from './support.js';

const inspected = (text) => inspect({ root: 'a.json', files: { 'a.json': text }, key: '' });

async function drawn(text) {
  const { faces, faults } = await inspected(text);
  const faceOf = (name, { type }) => faces['a.json'][name] ?? blankFace(type);
  return { scene: sceneOf(contentOf(text), faceOf, faults) };
}

test('ports follow parameters in a faulty diagram, and a bad wire still shows', async () => {
  const { scene } = await drawn(LAG.replace('"+-"', '"+-+"').replace('gain -> x', 'gain -> x.v'));
  const [, error, , x] = scene.boxes;
  expect(error).toMatchObject({
    inputs: ['a', 'b', 'c'],
    faults: [expect.stringContaining('error.c')],
  });
  expect(x.inputs).toContain('v');
  expect(scene.links[3].faults).toEqual([expect.stringContaining('no input "v"')]);
});

test('every block from the palette starts with settings that it accepts', async () => {
  const types = Object.entries(catalogue().types).filter(([, { settings }]) => !settings.file);
  const blocks = Object.fromEntries(
    types.map(([type, { settings }], index) => [`b${index}`, { type, ...settings }]),
  );
  const { faces } = await inspected(JSON.stringify({ version: 1, blocks }));
  expect(Object.values(faces['a.json']).map(({ type }) => type)).toEqual(
    types.map(([type]) => type),
  );
});

test('a long line is thinned without losing a spike or its ends', () => {
  const t = Float64Array.from({ length: 10_001 }, (_, row) => row);
  const values = t.map((row) => (row === 4321 ? 7 : row === 4322 ? -3 : 0));
  const line = enveloped({ label: 'y', t, values }, 100);
  expect([line.t.length, line.t[0], line.t[99]]).toEqual([100, 0, 10_000]);
  expect([...line.values].filter(Boolean)).toEqual([7, -3]);
});
