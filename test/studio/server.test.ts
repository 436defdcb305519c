import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { BlockScript } from '../../src/studio/server/block-script.js';
import { Folder } from '../../src/studio/server/folder.js';
import { serveStudio } from '../../src/studio/server/server.js';
import { loopwright } from '../cli/support.js';

const diagram = (title) => `{ "version": 1, "title": "${title}", "blocks": {} }`;

let top, home, address, server;

beforeEach(async () => {
  top = mkdtempSync(join(tmpdir(), 'loopwright-'));
  home = join(top, 'home');
  for (const folder of ['home/.hidden', 'home/node_modules', 'home/parts', 'home2', 'site'])
    mkdirSync(join(top, folder), { recursive: true });
  const files = {
    'site/index.html': '<body></body>',
    'home2/outside.json': diagram('outside'),
    'home/loop.json': diagram('loop'),
    'home/parts/part.json': diagram('part'),
    'home/.hidden/loop.json': diagram('hidden'),
    'home/node_modules/loop.json': diagram('package'),
    'home/package.json': '{ "version": "1.0.0" }',
    'home/notes.txt': 'private',
    'home/log.csv': 't,u\n',
    'home/.hidden/log.csv': 't,u\n',
    'home/empty.json': '\n',
    'home/blocks.ts': "export * from './parts/twice.js';",
    'home/parts/twice.ts': "export const twice: object = { type: 'twice', summary: 'Doubles.' };",
    'home/node.ts': "export * from './parts/reads.js';",
    'home/parts/reads.js': "export { readFileSync } from 'node:fs';",
    'home/package.js': "export { z } from 'zod';",
    'home/broken.ts': 'export const = 1;',
    'home/lost.js': "import './nowhere.js';",
    'home/plain.js': 'export const two = 2;',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(top, name), text);
  symlinkSync(join(top, 'home2/outside.json'), join(home, 'link.json'));
  symlinkSync(join(top, 'home2/missing.json'), join(home, 'dangling.json'));
  symlinkSync(join(top, 'home2'), join(home, 'away'));
  symlinkSync(join(home, 'notes.txt'), join(home, 'notes.csv'));
  const options = { folder: new Folder(home), site: join(top, 'site'), port: 0 };
  ({ address, server } = await serveStudio(options));
});

afterEach(() => {
  server.close();
  rmSync(top, { recursive: true });
});

const send = (path, options = {}, body = undefined) =>
  new Promise((resolve, reject) => {
    request(new URL(path, address), { agent: false, ...options }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, stamp: response.headers.etag, text });
    })
      .on('error', reject)
      .end(body);
  });

const get = (name) => send(`file?${new URLSearchParams({ name })}`);
const put = (name, text, headers = {}) =>
  send(`file?${new URLSearchParams({ name })}`, { method: 'PUT', headers }, text);
const onDisk = (name) => readFileSync(join(home, name), 'utf8');

test('it listens on 127.0.0.1 only, and serves its page at the printed address', async () => {
  expect(server.address().address).toBe('127.0.0.1');
  expect(await send('')).toMatchObject({ status: 200, text: '<body data-served></body>' });
});

test.each([
  '/',
  '/folder',
  '/logs',
  '/blocks.js',
  '/file?name=loop.json',
  `/${'a'.repeat(24)}/folder`,
])('it refuses %s, which lacks the token', async (path) =>
  expect((await send(path)).status).toBe(403),
);

test.each([{ Host: 'other.invalid' }, { Origin: 'http://other.invalid' }, { Origin: 'null' }])(
  'it refuses a request with %o, even with the token',
  async (headers) => {
    expect((await send('folder', { headers })).status).toBe(403);
    expect((await put('new.json', diagram('new'), headers)).status).toBe(403);
    expect(existsSync(join(home, 'new.json'))).toBe(false);
  },
);

test('it lists the diagrams under the folder and nothing else', async () => {
  const { diagrams } = JSON.parse((await send('folder')).text);
  expect(Object.keys(diagrams)).toEqual(['loop.json', 'parts/part.json']);
});

test.each([
  '../home2/outside.json',
  'link.json',
  'dangling.json',
  'away/outside.json',
  'away/new/new.json',
  '.hidden/loop.json',
  'node_modules/loop.json',
  'package.json',
  'notes.txt',
  'notes.csv',
  'loop.json\0.json',
  '',
])('it neither reads nor writes %j', async (name) => {
  expect((await get(name)).status).toBe(403);
  expect((await put(name, diagram('new'), { 'If-Match': '*' })).status).toBe(403);
  expect(readdirSync(join(top, 'home2'))).toEqual(['outside.json']);
  expect(onDisk('link.json')).toBe(diagram('outside'));
});

test('it refuses an absolute path outside the folder, and a pipe', async () => {
  execFileSync('mkfifo', [join(home, 'pipe.csv')]);
  expect((await get(join(top, 'home2/outside.json'))).status).toBe(403);
  expect((await get('pipe.csv')).status).toBe(403);
});

test('it reads data, but writes only diagrams', async () => {
  expect((await get('log.csv')).text).toBe('t,u\n');
  expect((await put('log.csv', diagram('new'), { 'If-Match': '*' })).status).toBe(403);
  expect((await put('settings.json', '{}')).status).toBe(403);
  expect((await put('new/deep.json', diagram('new'))).status).toBe(200);
  expect(readdirSync(join(home, 'new'))).toEqual(['deep.json']);
});

test.each(['log.mat', 'log.xlsx', 'log.lvm', 'LOG.TXT'])(
  'it gives the data file %s byte for byte, and again only once it has changed',
  async (name) => {
    const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
    const ask = (headers) => fetch(new URL(`data?name=${name}`, address), { headers });
    writeFileSync(join(home, name), bytes);
    utimesSync(join(home, name), 1, 1);
    const first = await ask();
    const known = { 'If-None-Match': first.headers.get('ETag') };
    expect(new Uint8Array(await first.arrayBuffer())).toEqual(bytes);
    expect((await ask(known)).status).toBe(304);
    writeFileSync(join(home, name), bytes.reverse());
    expect(new Uint8Array(await (await ask(known)).arrayBuffer())).toEqual(bytes);
  },
);

test.each([
  '../home2/outside.json',
  'link.json',
  '.hidden/loop.json',
  'node_modules/loop.json',
  'parts',
  'package.json',
  'id_rsa',
  '.hidden/log.csv',
  '../home2/log.csv',
])('it does not give %s as data either', async (name) =>
  expect((await send(`data?name=${name}`)).status).toBe(403),
);

test('a save replaces only the file that it expects, unless it insists', async () => {
  const { stamp } = await get('loop.json');
  expect((await put('loop.json', diagram('blind'))).status).toBe(412);
  expect((await put('loop.json', diagram('second'), { 'If-Match': stamp })).status).toBe(200);
  expect((await put('loop.json', diagram('late'), { 'If-Match': stamp })).status).toBe(412);
  expect(onDisk('loop.json')).toBe(diagram('second'));
  await put('loop.json', diagram('forced'), { 'If-Match': '*' });
  expect(onDisk('loop.json')).toBe(diagram('forced'));
});

test('an empty file is left out of the listing, and a diagram can be saved into it', async () => {
  const { status, stamp } = await get('empty.json');
  expect(status).toBe(200);
  expect((await put('empty.json', diagram('first'), { 'If-Match': stamp })).status).toBe(200);
  expect(onDisk('empty.json')).toBe(diagram('first'));
});

test('it lists the logs under the folder, but none that is hidden', async () => {
  const logs = JSON.parse((await send('logs')).text);
  expect(logs.sort()).toEqual(['log.csv', 'notes.csv', 'notes.txt']);
});

test('its stamp of some files changes with those in bounds, and with no others', async () => {
  const names = ['loop.json', 'new.csv', 'link.json', '.hidden/log.csv', 'plain.js'];
  const ask = (body) => send('stamps', { method: 'POST' }, body);
  const stamp = async () => JSON.parse((await ask(JSON.stringify(names))).text).files;
  const first = await stamp();
  for (const name of names.slice(2)) writeFileSync(join(home, name), 'changed');
  expect(await stamp()).toBe(first);
  writeFileSync(join(home, 'loop.json'), diagram('changed'));
  const second = await stamp();
  writeFileSync(join(home, 'new.csv'), 't\n');
  expect(new Set([first, second, await stamp()]).size).toBe(3);
  expect([(await ask('{')).status, (await ask('{}')).status]).toEqual([400, 400]);
});

test('the script of a module follows the files that it imports, also through a fault', () => {
  const script = new BlockScript([join(home, 'blocks.ts')]);
  const [part, first] = [join(home, 'parts/twice.ts'), script.latest()];
  const text = readFileSync(part, 'utf8');
  expect(first.text).toContain('Doubles.');
  rmSync(part);
  expect(script.latest().stamp).not.toBe(first.stamp);
  expect(script.failure).toMatch(/imports "\.\/parts\/twice\.js", but there is no such file/);
  writeFileSync(part, text);
  expect(script.latest()).toEqual(first);
});

test.each([
  [['loop2'], /To begin a new diagram, end its name in \.json/],
  [['../new.json'], /outside the folder/],
  [['--blocks', 'absent.ts'], /--blocks absent\.ts: there is no such file/],
  [['--blocks', 'node.ts'], /parts\/reads\.js imports "node:fs", a part of Node/],
  [['--blocks', 'package.js'], /imports "zod", a package that the browser does not have/],
  [['--blocks', 'broken.ts'], /broken\.ts:1:14: Unexpected token/],
  [['--blocks', 'lost.js'], /imports "\.\/nowhere\.js", but there is no such file/],
  [['--blocks', 'plain.js'], /exports nothing made with defineBlock/],
  [['memory-mrak'], /Did you mean "memory-mrac"/],
  [['link.json'], /outside the folder/],
  [['package.json'], /is not a diagram/],
  [['--port', 'high'], /--port takes a whole number/],
])('the command refuses %j with exit code 2', async (args, message) => {
  const { code, stderr } = await loopwright(home, 'studio', ...args);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
