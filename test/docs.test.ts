/** The manual's own listings and commands are run, so that it cannot go stale. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { files } from '../package.json';
import { functionNames } from '../src/language/evaluate.js';
import { compile } from '../src/index.js';
import { loopwright, ROOT, startNode } from './cli/support.js';
import { expectNear, folderWith } from './support.js';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const listingsOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(
    ([, text]) => text,
  );
const argumentsOf = (command) =>
  command
    .replaceAll('\\\n', '')
    .match(/"[^"]*"|\S+/g)
    .slice(1)
    .map((word) => word.replaceAll('"', ''));
const tableOf = (text) =>
  text
    .split('\n')
    .filter((line) => line.startsWith('  '))
    .map((line) => line.trim().split(/ {2,}/));

/** npm adds the README and the licence by itself. */
const isPacked = (file) => ['README.md', 'LICENSE', ...files].includes(file.split(sep)[0]);
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('every link in %s leads to a file of the package, and to its heading', (page) => {
  const prose = read(page).replace(/^```.*?^```|`[^`]*`/gms, '');
  const links = [...prose.matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => link);
  const resolves = (link) => {
    const [path, anchor] = link.split('#');
    const file = path ? join(dirname(page), path) : join(page);
    const isThere = isPacked(file) && existsSync(join(ROOT, file));
    return isThere && (!anchor || anchorsOf(file).includes(anchor));
  };
  expect(links.filter((link) => !resolves(link))).toEqual([]);
});

test('the README lists every page', () => {
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('the language page names every function', () => {
  expect(
    functionNames().filter(
      (name) => !new RegExp(`[\` ]${name}[\` (]`).test(read('docs/language.md')),
    ),
  ).toEqual([]);
});

test.each(['README.md', 'docs/format.md'])(
  'the first diagram in %s runs, and settles at its set point',
  async (page) => {
    const result = (await compile(parse(listingsOf(page, 'json')[0]))).run();
    expectNear(result.sample('y', -1), 1, 1e-3);
  },
);

test('"Choose a controller" shows the tables that its commands print', async () => {
  const tables = listingsOf('docs/choose-a-controller.md', 'text');
  const commands = listingsOf('docs/choose-a-controller.md', 'sh');
  expect(tables).toHaveLength(commands.length);
  // Times vary, and so do errors at the level of the solver's tolerance.
  const steady = ([header, ...rows]) =>
    rows.map((row) =>
      row.filter((_, i) => header[i] !== 'ms').map((cell) => (Number(cell) < 1e-6 ? '0' : cell)),
    );
  for (const [index, command] of commands.entries()) {
    const { stdout } = await loopwright(folderWith(), ...argumentsOf(command));
    expect(steady(tableOf(stdout))).toEqual(steady(tableOf(tables[index])));
  }
});

test('"Your own plant" works as written', async () => {
  const folder = folderWith();
  const commands = listingsOf('docs/your-own-plant.md', 'sh').flatMap((text) =>
    text.trim().split('\n'),
  );
  for (const command of commands) {
    const { code, stderr } = await loopwright(folder, ...argumentsOf(command));
    expect({ command, code, stderr }).toEqual({ command, code: 0, stderr: '' });
  }
});

test('"Linear analysis" works as written', async () => {
  const folder = folderWith({ 'loop.json': listingsOf('README.md', 'json')[0] });
  const lines = listingsOf('docs/linear-analysis.md', 'sh').flatMap((text) =>
    text.trim().split('\n'),
  );
  for (const command of lines.map((line) => line.replace(/ *#.*/, ''))) {
    const { code, stderr } = await loopwright(folder, ...argumentsOf(command));
    expect({ command, code, stderr }).toEqual({ command, code: 0, stderr: '' });
  }
});

test('"From a log to a controller" works as written', async () => {
  const page = 'docs/from-a-log.md';
  const [motor, margin] = listingsOf(page, 'json');
  const folder = folderWith({ 'motor.json': motor });
  const textOf = (name) => readFileSync(join(folder, name), 'utf8');
  await startNode(folder, [join(ROOT, 'examples/make-logs.mjs')]).done;
  for (const command of listingsOf(page, 'sh')) {
    const { code, stderr } = await loopwright(folder, ...argumentsOf(command));
    expect(code, `${command}${stderr}`).toBe(0);
    if (!command.includes(' new ')) continue;
    const loop = textOf('loop.json').replace('"metrics": {', `$&${margin}`);
    writeFileSync(join(folder, 'loop.json'), loop);
  }
  expectNear(Object.values(parse(textOf('motor.json')).params), [12, 3], 0.05);
  expect(parse(textOf('tuned.json')).blocks.controller.kp).toBeGreaterThan(0.1);
});

test('"Build your own architecture" works as written', async () => {
  const page = 'docs/build-your-own.md';
  const [law] = listingsOf(page, 'json');
  const folder = folderWith({
    'my-law.json': law,
    'normalised.json': law.replace('"type": "tracking-term"', '"type": "normalised-term"'),
    'my-blocks.ts': listingsOf(page, 'ts').join('\n'),
  });
  const said = [];
  for (const command of listingsOf(page, 'sh'))
    said.push(await loopwright(folder, ...argumentsOf(command)));
  expect(said.map(({ code }) => code)).toEqual([0, 0]);
  const [header, ...rows] = tableOf(said[1].stdout);
  expect(rows.map((row) => [row[0], row[header.indexOf('status')]])).toEqual([
    ['my-law', 'done'],
    ['normalised', 'done'],
  ]);
  expect(rows[0][header.indexOf('peakError')]).not.toBe(rows[1][header.indexOf('peakError')]);
  expect(
    (await loopwright(folder, 'blocks', 'peak-hold', '--blocks', 'my-blocks.ts')).stdout,
  ).toContain('largest norm');
});
