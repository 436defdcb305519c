import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, test, vi } from 'vitest';
import { version } from '../../package.json';
import { compile } from '../../src/index.js';
import { around, diagramOf, expectNear, folderWith } from '../support.js';
import { CLI, loopwright, startNode } from './support.js';

const read = (folder, name) => readFileSync(join(folder, name), 'utf8');

test('the published example prints what happened, and saves what the library gives', async () => {
  const folder = folderWith();
  const { code, stdout, stderr } = await loopwright(
    folder,
    'run',
    'memory-mrac',
    '--out',
    'new/run.json',
    '--report',
    'run.html',
  );
  expect([code, stderr]).toEqual([0, '']);
  for (const line of [
    /t_c +t = 0.5/,
    /t_m +t = 1.2/,
    /Ahat +\[0, 1; 5, 2\]/,
    /Kx +\[-6.5; -6\]/,
    /settling +3.9/,
    /to stiff/,
  ])
    expect(stdout).toMatch(line);
  expect(JSON.parse(read(folder, 'new/run.json'))).toEqual(
    (await compile('memory-mrac')).run().toJSON(),
  );
  const page = parseHTML(read(folder, 'run.html')).document.body.textContent;
  for (const words of [
    'System parameter error',
    'Tracking error',
    'Controller parameter error',
    'promised bound',
    'switched-law',
  ])
    expect(page).toContain(words);
});

test('CSV has a column for each element, and keeps names from running as formulas', async () => {
  const outputs = { e: '[t; 2]', K: '[1, 2; 3, 4][0:2, 0:1]', '=1+1': 't', 'a"b': 0 };
  const folder = folderWith({
    'a.json': diagramOf({ blocks: {}, outputs, simulation: { outputStep: 1 } }),
  });
  await loopwright(folder, 'run', 'a.json', '--out', 'a.csv');
  expect(read(folder, 'a.csv')).toBe(
    `t,e[0],e[1],"K[0,0]","K[1,0]",'=1+1,"a""b"\n0,0,2,1,3,0,0\n1,1,2,1,3,1,0\n`,
  );
});

test("a user's text stays text in the report and in the terminal", async () => {
  const text = '<script>alert(1)</script>\u001b[2J';
  const diagram = diagramOf({
    title: text,
    blocks: { c: { type: 'constant', value: 1, note: text } },
    outputs: { [text]: 'c.y' },
  });
  const folder = folderWith({ 'a.json': diagram });
  const { stdout } = await loopwright(folder, 'run', 'a.json', '--report', 'a.html');
  expect(stdout).toContain('</script>\\x1b[2J');
  expect(read(folder, 'a.html')).not.toContain('<script>alert');
  expect(parseHTML(read(folder, 'a.html')).document.querySelector('h1').textContent).toContain(
    '<script>alert(1)</script>',
  );
});

test.each(['a.json', 'a.csv'])('a failed run exits with 1, and its rows are in %s', async (out) => {
  const folder = folderWith({
    'd.json': diagramOf(
      around({ type: 'integrator' }, { u: 'sqrt(0.6 - t)' }, { outputStep: 0.25 }),
    ),
  });
  const { code, stderr } = await loopwright(folder, 'run', 'd.json', '--out', out);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^u failed at t = 0.6: sqrt\(-.*\) gives NaN\n$/);
  const text = read(folder, out);
  const times = out.endsWith('json')
    ? JSON.parse(text).t
    : text.trim().split('\n').slice(1).map(parseFloat);
  expect(times).toEqual([0, 0.25, 0.5]);
});

test.each([
  [['run'], 'missing required argument'],
  [['runn'], 'Did you mean run?'],
  [['run', 'nothing.json'], 'no file or shipped diagram'],
  [['run', 'memory-mrac', '--solver', 'ode45'], 'auto, dopri5'],
  [['run', 'memory-mrac', '--set', 'A'], '--set takes a name and a value'],
  [['run', 'memory-mrac', '--set', 'controller.kpi=1'], 'Did you mean "kphi"?'],
  [['run', 'memory-mrac', '--swap', 'r=controllers/classical.json'], 'r.x has no wire'],
  [['run', 'memory-mrac', '--out', 'a.txt'], 'must end in .json'],
  [['run', 'd.json', '--out', 'd.json'], 'would overwrite'],
  [['run', 'd.json', '--out', 'd.json/a.csv'], 'cannot write'],
  [['run', 'd.json', '--blocks', 'd.json'], 'exports nothing'],
  [['blocks', 'gian'], 'Did you mean "gain"?'],
])('%j exits with 2 and says "%s"', async (args, message) => {
  const { code, stderr } = await loopwright(
    folderWith({ 'd.json': diagramOf({ blocks: {} }) }),
    ...args,
  );
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(code).toBe(2);
});

test.each([
  [['--version'], version],
  [['--help'], 'loopwright run memory-mrac'],
  [['list'], 'controllers/classical'],
  [['blocks'], 'memory-stack'],
  [['blocks', 'identifier-filter'], 'dmu/dt = [x; u] - km*mu'],
  [['check', 'memory-mrac'], '18 continuous states'],
  [['check', 'knot.json'], 'algebraic loop through knot'],
])('%j prints "%s"', async (args, text) => {
  const knot = diagramOf({
    blocks: { knot: { type: 'expression', inputs: ['u'], y: 'cos(u)' } },
    wires: ['knot -> knot'],
    outputs: { y: 'knot.y' },
  });
  const { code, stdout } = await loopwright(folderWith({ 'knot.json': knot }), ...args);
  expect(stdout).toContain(text);
  expect(code).toBe(0);
});

test('--set takes JSON and expressions, and --blocks a TypeScript file', async () => {
  const folder = folderWith({
    'd.json': diagramOf(around({ type: 'scale' }, { u: 't' })),
    'mine.ts': `import { defineBlock, param } from 'loopwright';
      const about: string = 'Factor';
      export const scale = defineBlock({ type: 'scale', summary: 'Scales.', params: { k: param.matrix({ about }) }, inputs: ['u'], outputs: { y: 'k*u' } });`,
  });
  await loopwright(
    folder,
    'run',
    'd.json',
    '--blocks',
    'mine.ts',
    '--set',
    'block.k=[[1, 2], [3, 4]]',
    '--set',
    'u.y=[t; t >= 1]',
    '--out',
    'a.json',
  );
  expectNear(JSON.parse(read(folder, 'a.json')).signals.y.at(-1), [3, 7], 0);
});

test.each(['old.json', 'old.csv'])(
  'Ctrl-C leaves %s as it was, and nothing else behind',
  async (out) => {
    const folder = folderWith({
      [out]: 'precious',
      'd.json': diagramOf({ blocks: { bell: { type: 'bell' } }, simulation: { stop: 5e7 } }),
      'bell.js': `import { writeFileSync } from 'node:fs';
      import { map } from 'rxjs';
      import { defineStreamBlock } from 'loopwright';
      const ring = map(({ t }) => (t === 1e5 && writeFileSync('rung', ''), {}));
      export default defineStreamBlock({ type: 'bell', summary: '', on: { period: 1 }, stream: (samples) => samples.pipe(ring) });`,
    });
    const { child, done } = startNode(folder, [
      CLI,
      'run',
      'd.json',
      '--blocks',
      'bell.js',
      '--out',
      out,
    ]);
    await vi.waitUntil(() => existsSync(join(folder, 'rung')), 60_000);
    child.kill('SIGINT');
    expect((await done).code).toBe(130);
    expect(read(folder, out)).toBe('precious');
    expect(readdirSync(folder).sort()).toEqual(['bell.js', 'd.json', out, 'rung']);
  },
);
