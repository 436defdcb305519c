/** The acceptance cases. Their values are closed forms, published figures or SciPy integrations. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compileOptionsOf } from '../src/cli/options.js';
import { compile, DiagramError, margins, openLoop, RunError } from '../src/index.js';
import { expectNear, folderWith, timesOf } from './support.js';

const folder = join(import.meta.dirname, 'cases');

const runs = readdirSync(folder).flatMap((file) => {
  const spec = JSON.parse(readFileSync(join(folder, file), 'utf8'));
  return (spec.solvers ?? [undefined]).map((solver) => [
    `${file} (${solver ?? 'its own solver'}): ${spec.about}`,
    spec,
    solver,
  ]);
});

async function outcomeOf({ command, shipped, diagram, files, args = [] }, solver) {
  const valuesOf = (flag) => args.filter((_, i) => args[i - 1] === flag);
  const options = await compileOptionsOf({
    set: valuesOf('--set'),
    swap: valuesOf('--swap'),
    solver,
  });
  try {
    const name = shipped ?? join(folderWith({ ...files, 'case.json': diagram }), 'case.json');
    const model = await compile(name, options);
    if (command === 'linearize') {
      const loop = openLoop(model, valuesOf('--open')[0], { trim: args.includes('--trim') });
      return { exit: 0, result: { toJSON: () => ({ margins: margins(loop) }) }, said: '' };
    }
    const result = model.run();
    return { exit: 0, result, said: result.warnings.join('\n') };
  } catch (error) {
    if (error instanceof RunError) return { exit: 1, result: error.result, said: error.message };
    if (error instanceof DiagramError) return { exit: 2, said: error.message };
    throw error;
  }
}

test.each(runs)('%s', async (_, spec, solver) => {
  const { exit, result, said } = await outcomeOf(spec, solver);
  const hasFailedFairly = spec.mayFail && exit === 1;
  for (const word of (hasFailedFairly ? spec.mayFail : spec.says) ?? [])
    expect(said).toContain(word);
  if (hasFailedFairly) return;
  expect(exit, said).toBe(spec.exit ?? 0);
  for (const [name, t, value, tolerance] of spec.values ?? []) {
    const row = result.t.findIndex((time) => Math.abs(time - t) <= 1e-9 * Math.abs(t));
    expect(row, `a row at ${t}`).toBeGreaterThanOrEqual(0);
    expectNear(result.sample(name, row), value, tolerance);
  }
  for (const [keys, value, tolerance] of spec.fields ?? [])
    expectNear(
      keys.reduce((inner, key) => inner[key], result.toJSON()),
      value,
      tolerance ?? 0,
    );
  for (const [name, times] of Object.entries(spec.events ?? {}))
    expectNear(timesOf(result, name), times, 1e-6);
  if (spec.rows) expect(result.t).toHaveLength(spec.rows);
});
