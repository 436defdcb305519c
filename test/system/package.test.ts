import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../cli/support.js';
import { folderWith } from '../support.js';

const sh = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const install = (folder, what) =>
  sh(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', what);

function expectRunsAnywhere(project) {
  const elsewhere = folderWith();
  expect(
    sh(
      elsewhere,
      join(project, 'node_modules/.bin/loopwright'),
      'run',
      'memory-mrac',
      '--report',
      'a.html',
    ),
  ).toMatch(/t_c +t = 0.5/);
  expect(readdirSync(elsewhere)).toEqual(['a.html']);
  for (const file of ['schema.json', 'dist/studio/index.html'])
    expect(existsSync(join(project, 'node_modules/loopwright', file)), file).toBe(true);
}

const USE = `compile('memory-mrac').then((model) => model.run()).then(async (result) => {
  const page: string = await renderReport(result);
  console.log(result.metrics.t_m, page.includes('<svg'));
});`;

test('a packed copy runs from any folder, and is typed for ES modules and CommonJS', () => {
  const project = folderWith({
    'package.json': { private: true },
    'a.mts': `import { compile, renderReport } from 'loopwright';\n${USE}`,
    'b.cts': `import { compile, renderReport } from 'loopwright';\n${USE}`,
  });
  sh(ROOT, 'npm', 'pack', '--pack-destination', project);
  install(project, `./${readdirSync(project).find((name) => name.endsWith('.tgz'))}`);
  expectRunsAnywhere(project);
  expect(sh(project, process.execPath, 'node_modules/loopwright/examples/margins.mjs')).toContain(
    'gain margin 2.000',
  );
  sh(
    project,
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'node20',
    '--target',
    'es2022',
    'a.mts',
    'b.cts',
  );
  for (const script of ['a.mjs', 'b.cjs'])
    expect(sh(project, process.execPath, script)).toBe('1.2 true\n');
});

test('an install from a git URL builds itself, and runs from any folder', () => {
  const project = folderWith({ 'package.json': { private: true } });
  const clone = join(project, 'source');
  mkdirSync(clone);
  const files = sh(
    ROOT,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ).split('\0');
  for (const file of files)
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(clone, file));
  sh(clone, 'git', 'init', '--quiet');
  sh(clone, 'git', 'add', '.');
  sh(
    clone,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--quiet',
    '-m',
    'Copy',
  );
  install(project, `git+file://${clone}`);
  expectRunsAnywhere(project);
});
