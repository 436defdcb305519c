import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matOf } from '../../src/report/mat.js';
import { simulate } from '../support.js';

/** The data elements in `bytes`, after "MAT-File Format". */
function elementsOf(bytes) {
  const elements = [];
  for (let at = 0; at < bytes.length;) {
    const short = bytes.readUInt16LE(at + 2);
    const [from, length] = short ? [at + 4, short] : [at + 8, bytes.readUInt32LE(at + 4)];
    elements.push({ type: bytes.readUInt16LE(at), data: bytes.subarray(from, from + length) });
    at = 8 * Math.ceil((from + length) / 8);
  }
  return elements;
}

const numbersOf = (Kind, { data }) => [...new Kind(Uint8Array.from(data).buffer)];

/** A name and a value. Like SciPy, it insists on as many characters as the size declares. */
function variableOf({ data }) {
  const [flags, sizes, name, ...content] = elementsOf(data);
  const readers = {
    1: () => content.map((cell) => variableOf(cell)[1]),
    2() {
      const [width, names, ...fields] = content;
      const slots = names.data.toString().match(new RegExp(`.{${width.data[0]}}`, 'gs'));
      return Object.fromEntries(
        fields.map((field, i) => [slots[i].replace(/\0+$/, ''), variableOf(field)[1]]),
      );
    },
    4() {
      const codes = numbersOf({ 17: Uint16Array, 18: Uint32Array }[content[0].type], content[0]);
      const text = String.fromCodePoint(...codes);
      expect(numbersOf(Int32Array, sizes)).toEqual([1, [...text].length]);
      return text;
    },
    6: () => numbersOf(Float64Array, content[0]),
  };
  return [name.data.toString(), readers[flags.data[0]]()];
}

function loaded(result) {
  const variables = elementsOf(Buffer.concat([...matOf(result)]).subarray(128)).map(variableOf);
  expect(new Set(variables.map(([name]) => name)).size).toBe(variables.length);
  return Object.fromEntries(variables);
}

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
