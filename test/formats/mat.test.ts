import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matOf } from '../../src/formats/results/mat.js';
import { simulate } from '../support.js';
import { variablesIn } from './mat-reader.js';

const loaded = (result) => variablesIn(Buffer.concat([...matOf(result)]));

/** Each name is an output and a metric, whose value is its position. */
async function withNames(names) {
  const values = Object.fromEntries(names.map((name, index) => [name, `${index}`]));
  const simulation = { outputStep: 1 };
  return loaded(await simulate({ blocks: {}, outputs: values, metrics: values, simulation }));
}

test('a valid name keeps its variable, whatever comes before it', async () => {
  const file = await withNames(['a.b', 'a_b', 'a_b_2', 'end', 'events']);
  expect(file).toMatchObject({ a_b: [1, 1], a_b_2: [2, 2], a_b_3: [0, 0], xEnd: [3, 3] });
  expect(file.metrics).toEqual({ a_b_3: [0], a_b: [1], a_b_2: [2], xEnd: [3], events: [4] });
  expect(file.originalNames.outputs).toEqual({
    a_b_3: 'a.b',
    a_b: 'a_b',
    a_b_2: 'a_b_2',
    xEnd: 'end',
    events_2: 'events',
  });
});

test('the table of names gives way to an output of its name', async () => {
  expect(await withNames(['originalNames'])).toMatchObject({
    originalNames: [0, 0],
    originalNames_2: { outputs: { originalNames: 'originalNames' } },
  });
});

test('whatever the names, the table leads from a valid one to each', async () => {
  const unit = fc.constantFrom('a', '_', '.', '_2', 'x', 'é', '😀', ' ', 'if', 'q'.repeat(30));
  const names = fc.uniqueArray(fc.string({ unit, maxLength: 4 }), { minLength: 1 });
  const isValid = (name) => /^(?!if$)[a-z]\w{0,62}$/i.test(name);
  const property = fc.asyncProperty(names, async (given) => {
    const file = await withNames(given);
    for (const [kind, holder] of Object.entries({ outputs: file, metrics: file.metrics })) {
      const table = Object.entries(file.originalNames[kind]);
      expect(table.map(([, name]) => name)).toEqual(given);
      for (const [identifier, name] of table) {
        expect([isValid(identifier), identifier === name]).toEqual([true, isValid(name)]);
        expect(holder[identifier][0]).toBe(given.indexOf(name));
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('events and warnings keep emoji, and half of one is marked as lost', async () => {
  const events = { '🔥': { when: 't - 0.5', warn: 'très 🔥 \ud83d' } };
  const blocks = { 𝛉: { type: 'equations', outputs: { y: 't' }, events } };
  const file = loaded(await simulate({ blocks }));
  expect(file.events).toMatchObject({ block: ['𝛉'], name: ['🔥'] });
  expect(file.warnings).toEqual([expect.stringContaining('très 🔥 \ufffd')]);
});
