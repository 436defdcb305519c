/** What needs no C compiler. test/system/export compiles and runs the code. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { map } from 'rxjs';
import { expect, test } from 'vitest';
import { defineBlock, defineStreamBlock, exportDiagram, shippedDiagrams } from '../../src/index.js';
import { loopwright } from '../cli/support.js';
import { folderWith, refusal } from '../support.js';

const MRAC = { to: 'c', block: 'controller', period: 0.001 };

const single = (b, rest = {}) => ({
  version: 1,
  inputs: ['u'],
  blocks: { b },
  wires: ['in.u -> b.u'],
  outputs: { y: 'b.y' },
  ...rest,
});
const kindsOf = ({ parameters }) =>
  Object.fromEntries(Object.entries(parameters).map(([name, { kind }]) => [name, kind]));

test.each(Object.keys(shippedDiagrams()).filter((name) => name.startsWith('controllers/')))(
  '%s needs only two headers, and has no double in float',
  async (controller) => {
    const { files } = await exportDiagram('memory-mrac', {
      ...MRAC,
      float: true,
      swap: { controller },
    });
    const code = Object.values(files)
      .join('')
      .replace(/\/\*.*?\*\//gs, '');
    expect(code.match(/#include .*/g)).toEqual([
      '#include "controller.h"',
      '#include <math.h>',
      '#include <string.h>',
    ]);
    expect(code).not.toMatch(/\bdouble\b|\d\.\d+(e-?\d+)?\b(?![fe\d])/);
  },
);

test("the header has the diagram's names, and the code a comment for each block", async () => {
  const { files } = await exportDiagram('memory-mrac', { ...MRAC, name: 'mrac' });
  for (const member of ['x[2]', 'xm[2]', 'r', 'u', 'Kx[2]', 'Kr', 'Ahat[4]', 'kphi'])
    expect(files['mrac.h']).toContain(`mrac_real ${member};`);
  const { blocks } = JSON.parse(shippedDiagrams()['controllers/memory-mrac.json']);
  for (const [name, { type }] of Object.entries(blocks))
    expect(files['mrac.c']).toContain(`${name} (${type})`);
});

test('a large matrix is a table and a loop', async () => {
  const A = Array.from({ length: 30 }, (_, i) =>
    Array.from({ length: 30 }, (_, j) => Math.sin(1 + i * j + i)),
  );
  const { files } = await exportDiagram(single({ type: 'gain', k: A }), {
    to: 'c',
    inputs: { u: A[0] },
    name: 'big',
  });
  expect(files['big.c']).toMatch(/for \(int i = 0; i < 30; i\+\+\)[^;]*dot\(30, /);
});

test('a parameter can be set unless something needs it beforehand, and the reason is given', async () => {
  const exported = await exportDiagram(
    {
      version: 1,
      params: {
        k: 0,
        twice: '2*k',
        n: 2,
        T: 0.1,
        late: 0.2,
        q: 1,
        K: 'lqr(1, 1, q, 1)',
        knots: [0, 1],
        values: [1, 2],
        wc: 5,
        tau: 1,
      },
      blocks: {
        a: { type: 'expression', y: 'twice*K*t*ones(n)' },
        b: { type: 'unit-delay', period: 'T' },
        c: { type: 'delay', time: 'late' },
        d: { type: 'lookup', x: 'knots', y: 'values' },
        e: { type: 'butterworth', order: 2, cutoff: 'wc' },
        f: { type: 'transfer-function', num: [1], den: ['tau', 1] },
      },
      wires: ['a -> b', 'b -> c', 'c -> d', 'd -> e', 'e -> f'],
      outputs: { y: 'f.y' },
    },
    { to: 'c', period: 0.01 },
  );
  const constant = Object.fromEntries(
    ['n', 'T', 'late', 'q', 'K', 'knots', 'wc'].map((name) => [name, 'constant']),
  );
  expect(kindsOf(exported)).toEqual({
    k: 'free',
    twice: 'derived',
    values: 'free',
    tau: 'free',
    ...constant,
  });
  expect(exported.parameters.T.reason).toBe('it fixes the period of b');
  expect(exported.files['diagram.h']).toContain(
    'wc = 5 is constant: e works with it before the run',
  );
});

test("a single block's parameters are its own", async () => {
  const exported = await exportDiagram('dc-motor', { to: 'c', block: 'pid' });
  expect(exported.period).toBe(0.01);
  expect(kindsOf(exported)).toMatchObject({
    kp: 'free',
    ki: 'free',
    max: 'free',
    period: 'constant',
  });
});

test('without a period, clocks give one, and continuous states ask for one', async () => {
  const blocks = {
    a: { type: 'unit-delay', period: 0.04 },
    b: { type: 'unit-delay', period: 0.06 },
  };
  const clocked = single({}, { blocks, wires: ['in.u -> a', 'a -> b'] });
  expect((await exportDiagram(clocked, { to: 'c' })).period).toBe(0.02);
  expect(await refusal(exportDiagram(single({ type: 'integrator' }), { to: 'c' }))).toContain(
    '--period 0.001',
  );
});

const javascript = defineStreamBlock({
  type: 'own',
  summary: 'A test.',
  inputs: ['u'],
  outputs: { y: 0 },
  on: 'change',
  stream: (samples) => samples.pipe(map(({ u }) => ({ y: u }))),
});
const withFunction = defineBlock({
  type: 'own',
  summary: 'A test.',
  inputs: ['u'],
  functions: { f: { evaluate: (u) => u } },
  outputs: { y: 'f(u)' },
});

test.each(['c', 'fmu3'])(
  'for %s, what has only JavaScript is refused by name, unless no output needs it',
  async (to) => {
    const options = (block) => ({ to, blocks: [block], compiler: 'no-such-cc' });
    expect(await refusal(exportDiagram(single({ type: 'own' }), options(javascript)))).toMatch(
      /b cannot be exported.*"own".*defineStepBlock/,
    );
    expect(await refusal(exportDiagram(single({ type: 'own' }), options(withFunction)))).toMatch(
      /b cannot be exported.*function f/,
    );
    const { files } = await exportDiagram(
      single({ type: 'own' }, { outputs: { y: 'u' } }),
      options(javascript),
    );
    expect(Object.keys(files).length).toBeGreaterThan(0);
  },
);

test('an algebraic loop is refused with its blocks', async () => {
  const diagram = single(
    { type: 'expression', inputs: ['u', 'v'], y: 'u + cos(v)/2' },
    { wires: ['in.u -> b.u', 'b -> b.v'] },
  );
  expect(await refusal(exportDiagram(diagram, { to: 'c' }))).toContain(
    'the algebraic loop through b',
  );
});

test.each([
  [{ block: 'controler' }, 'Did you mean "controller"?'],
  [{ name: 'a b' }, 'cannot name C code'],
  [{ name: 'math' }, 'cannot name C code'],
  [{ period: -1 }, 'positive and finite'],
  [{ period: 1e-300, float: true }, 'in float it must lie between'],
  [{ to: 'fmu' }, 'there is no target'],
  [{ to: 'fmu2', float: true }, 'not for an FMU'],
  [{ to: 'fmu2', out: 'model.zip' }, 'must end in .fmu'],
])('the options %j are refused', async (options, words) => {
  expect(await refusal(exportDiagram('memory-mrac', { ...MRAC, ...options }))).toContain(words);
});

test('a name whose type the system has too gets a warning', async () => {
  const { warnings } = await exportDiagram('memory-mrac', { ...MRAC, name: 'pid' });
  expect(warnings.join()).toContain('system headers have a pid_t');
});

test('in an FMU a clash of names goes to the output, and text stays text', async () => {
  const diagram = single({ type: 'gain', k: 'y' }, { params: { y: 2 }, title: '"/><a>&' });
  const { files } = await exportDiagram(diagram, { to: 'fmu2', compiler: 'no-such-cc' });
  const description = strFromU8(unzipSync(files['diagram.fmu'])['modelDescription.xml']);
  expect(description).toContain('modelName="&#34;/&#62;&#60;a&#62;&#38;"');
  expect(description).toMatch(/name="y"[^>]*"output"[^]*name="params.y"[^>]*"parameter"/);
});

test('the command writes both files, and nothing if it refuses', async () => {
  const folder = folderWith({ 'law.json': single({ type: 'gain', k: [[1, 2]] }) });
  const exporting = (...args) =>
    loopwright(folder, 'export', 'law.json', '--to', 'c', '--out', 'code', ...args);
  expect(await exporting()).toMatchObject({ code: 2, stderr: expect.stringContaining('--input') });
  expect(readdirSync(folder)).toEqual(['law.json']);
  expect(await exporting('--input', 'u=[0, 0]')).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(join(folder, 'code'))).toEqual(['law.c', 'law.h']);
  expect(readFileSync(join(folder, 'code/law.h'), 'utf8')).toContain('law_real u[2];');
});
