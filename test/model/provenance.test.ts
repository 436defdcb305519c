import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { compare, compile, load } from '../../src/index.js';
import { portableSha256 } from '../../src/model/sha256.js';
import { diagramOf, failure, folderWith } from '../support.js';

const sha256 = (content) => createHash('sha256').update(content).digest('hex');
const text = (diagram) => JSON.stringify(diagram, null, 1);
const logged = (file) => ({ type: 'from-csv', file, time: 't', columns: ['v'] });
const partOf = (data) => text({ version: 1, blocks: { data }, outputs: { y: 'data.y' } });

const FILES = {
  'top.json': text(
    diagramOf({
      params: { k: 1, K: [1, 2] },
      blocks: { part: { type: 'subsystem', use: 'parts/part.json' } },
      outputs: { y: 'k*part.y' },
    }),
  ),
  'parts/part.json': partOf(logged('log.csv')),
  'parts/log.csv': 't,v\n0,0\n1,5\n',
  'parts/other.csv': 't,v\n0,0\n1,6\n',
  'parts/spare.json': partOf({ type: 'constant', value: 1 }),
};
const topIn = (files) => join(folderWith({ ...FILES, ...files }), 'top.json');
const madeBy = async (files, changes?) => (await compile(topIn(files), changes)).run().provenance;
const namesIn = ({ files }) => files.map(({ name }) => name);

test('the SHA-256 for browsers is that of Node, at every length of padding', () => {
  for (let length = 0; length < 200; length++) {
    const bytes = Uint8Array.from({ length }, (_, i) => 37 * i + length);
    expect(Buffer.from(portableSha256(bytes)).toString('hex')).toBe(sha256(bytes));
  }
});

test('the hash is that of the hashes of the diagram, its subsystems and their data', async () => {
  const hashes = ['top.json', 'parts/part.json', 'parts/log.csv'].map((name) =>
    sha256(FILES[name]),
  );
  const provenance = await madeBy({});
  expect(provenance.files.map((file) => file.sha256)).toEqual(hashes);
  expect(provenance).toMatchObject({
    loopwright: version,
    sha256: sha256(`${hashes.join('\n')}\n`),
  });
});

test('the folder, the line ends of diagrams and unused files change nothing', async () => {
  const crlf = (name) => [name, `\ufeff${FILES[name].replaceAll('\n', '\r\n')}`];
  const others = Object.fromEntries(['top.json', 'parts/part.json'].map(crlf));
  const expected = await madeBy({});
  expect(await madeBy({ ...others, 'parts/other.csv': 'none' })).toEqual(expected);
  const inMemory = await compile(await load('top.json', { files: FILES }));
  expect(inMemory.run().provenance).toEqual(expected);
});

test('only the files of this run count, whatever the model has read for others', async () => {
  const top = topIn({});
  const model = await compile(top);
  const other = model.run({ set: { 'part.data.file': join(top, '../parts/other.csv') } });
  expect(namesIn(other.provenance)).toEqual(['top.json', 'parts/part.json', 'other.csv']);
  expect(other.provenance.set).toEqual({ 'part.data.file': 'other.csv' });
  expect(model.run().provenance).toEqual(await madeBy({}));
  const swapped = await madeBy({}, { swap: { part: 'spare' } });
  expect([swapped.swap, namesIn(swapped)]).toEqual([
    { part: 'spare' },
    ['top.json', 'parts/spare.json'],
  ]);
});

test('each run has its own settings, as they were when it ran', async () => {
  const model = await compile(topIn({}), { set: { k: 2 } });
  const K = Float64Array.of(3, Infinity);
  const runs = [
    model.run({ set: { K } }),
    model.run({ set: { K: [4, 5] } }),
    model.run({ set: { 'simulation.solver': 'rk4' } }),
    model.run({ set: { k: 7 }, sensitivities: ['k'] }),
  ];
  K[0] = 0;
  expect(runs.map(({ provenance }) => provenance.set)).toEqual([
    { k: 2, K: [3, 'inf'] },
    { k: 2, K: [4, 5] },
    { k: 2, 'simulation.solver': 'rk4' },
    { k: 7 },
  ]);
  expect(runs[2].provenance.simulation).toMatchObject({ solver: 'rk4', rtol: 1e-9, stop: 1 });
});

test('a failed run has it too', async () => {
  const blocks = { x: { type: 'equations', states: { x: 0 }, derivatives: { x: 'sqrt(a - t)' } } };
  const model = await compile(diagramOf({ params: { a: 2 }, blocks }));
  const { result } = await failure(model.runAsync({ set: { a: 0.5 } }));
  expect(result.provenance.set).toEqual({ a: 0.5 });
});

test('what a script changes during a run is named', async () => {
  const diagram = diagramOf({
    params: { k: 1 },
    inputs: ['u'],
    blocks: {},
    outputs: { y: 'k*in.u' },
  });
  const session = (await compile(diagram, { inputs: { u: 3 } })).start();
  const { provenance } = session.setInput('u', 1).advanceTo(0.5).set({ k: 2 }).result();
  expect(provenance).toMatchObject({ inputs: { u: 3 }, set: {}, steered: ['u', 'k'] });
});

test('a contender has the hash of a plain run with its swap', async () => {
  const top = topIn({});
  const { contenders, provenance } = await compare(top, {
    block: 'part',
    files: ['part', 'spare'],
  });
  const plain = await madeBy({}, { swap: { part: 'spare' } });
  expect(contenders[1].result.provenance.sha256).toBe(plain.sha256);
  expect(namesIn(provenance)).toEqual([
    'top.json',
    'parts/part.json',
    'log.csv',
    'parts/spare.json',
  ]);
});
