import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceLine } from '../../src/model/plots.js';
import { originOf } from '../../src/model/result.js';
import { contentOf } from '../../src/studio/document/content.js';
import { mentionsIn } from '../../src/studio/document/mentions.js';
import { bundleOf, owning, reachable } from '../../src/studio/document/project.js';
import { withRenamed } from '../../src/studio/document/renames.js';
import { swap } from '../../src/studio/worker/checking.js';
import { LAG, NESTED } from './support.js';
import { EXAMPLE, runOf, shipped, spaceOf } from './workspace.js';

const renamed = (text, kind, name, to) =>
  withRenamed(spaceOf(text), 'a.json', { kind, name }, to).texts['a.json'];

/** The same few names mean other things from place to place. */
const TANGLE = JSON.stringify({
  version: 1,
  params: { k: 2, x: 0.5, e: '1e-1*k', T: [['k', 'x']], u: 7 },
  blocks: {
    r: { type: 'expression', y: 'k*exp(-x*t)', note: 'k' },
    lag: {
      type: 'equations',
      inputs: ['u'],
      states: { x: 'e', n: 0 },
      let: { d: 'u - k*x' },
      derivatives: { x: 'd' },
      outputs: { y: 'x', count: 'n' },
      events: { k: { when: 'x - 2*e', set: { n: 'n + k' }, warn: 'k' } },
    },
    check: { type: 'assertion', condition: 'u < 100*k', message: 'k' },
    gain: { type: 'gain', k: 'T[0, 1]*u' },
    outer: { type: 'subsystem', use: 'parts/outer.json' },
  },
  wires: ['r -> lag.u', 'lag . y->gain', 'gain.y -> check', 'gain -> outer.u'],
  outputs: { y: 'lag.y', gain: 'gain', z: ['outer + y', 'k*lag.count'] },
  metrics: {
    y: 'final(y)',
    m: 'y + k*peak(z) + atEvent(gain, lag.k) + eventTime(k) + settlingTime(r, x)',
  },
  plots: [{ title: 'k', lines: { k: 'k*y + m' } }],
  simulation: { stop: 'k' },
});

/** All the numbers of a run, in an order that does not depend on names. */
async function numbersOf(space) {
  const result = await runOf(bundleOf(space).files, 'a.json', { 'simulation.outputStep': 0.25 });
  const lines = originOf(result).interior.plots.flatMap((plot) => [...plot.lines.values()]);
  const sorted = (values) =>
    values.flat(3).sort((a, b) => a - b || Number(isNaN(a)) - Number(isNaN(b)));
  return [
    ...Object.values(result.signals).flatMap((values) => [...values]),
    ...lines.flatMap((line) => [...traceLine(line, result).samples]),
    ...sorted(
      Object.values(result.metrics)
        .flat(3)
        .map((value) => value || 0),
    ),
  ];
}

const ownParts = (text) =>
  ['controller', 'plant'].reduce(
    (space, block) =>
      block in contentOf(text).blocks && contentOf(text).blocks[block].use
        ? { ...space, project: owning(space, [block])[0] }
        : space,
    spaceOf(text),
  );

test.each([
  ['a tangle of names', spaceOf(TANGLE, NESTED), 150],
  ...['memory-mrac', 'bouncing-ball', 'dc-motor', 'thermostat', 'inverted-pendulum'].map((name) => [
    name,
    ownParts(shipped[`${name}.json`]),
    8,
  ]),
])('renames in %s change no number, or are refused', async (_, start, numRuns) => {
  const expected = (await numbersOf(start)).map((value) =>
    Number.isFinite(value) ? expect.closeTo(value, 5) : value,
  );
  const steps = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat()), { minLength: 3, maxLength: 5 });
  const pick = (list, index) => list[index % list.length];
  let done = 0;
  const property = fc.asyncProperty(steps, async (choices) => {
    let space = start;
    for (const [file, thing, word] of choices) {
      const id = pick(
        reachable(space).filter((each) => !each.startsWith('shipped')),
        file,
      );
      const mentions = mentionsIn(space, id);
      const { blocks } = contentOf(bundleOf(space).files[id]);
      const own = mentions.filter(
        ({ kind, owner, isDeclared }) =>
          isDeclared &&
          !['other', 'event'].includes(kind) &&
          (!owner || blocks[owner].type === 'equations'),
      );
      const to = word % 2 ? `θ${word}` : pick(mentions, word >> 1).name;
      try {
        space = { ...space, project: withRenamed(space, id, pick(own, thing), to) };
        done++;
      } catch (error) {
        expect([word % 2, error.message]).toEqual([0, expect.stringMatching(/taken|mean|A name/)]);
      }
    }
    expect(await numbersOf(space)).toEqual(expected);
  });
  await fc.assert(property, { seed: 10, numRuns, endOnFailure: true });
  expect(done).toBeGreaterThan(numRuns);
});

test('renaming a block changes its wires and outputs, and nothing else', () => {
  expect(renamed(LAG, 'block', 'x', 'state')).toBe(
    LAG.replace('"x": { "type"', '"state": { "type"')
      .replace('"x ->', '"state ->')
      .replace('-> x"', '-> state"')
      .replace('x.y', 'state.y'),
  );
});

test.each(['gain', 'in', '2x', 'a b', 'pi'])('a block cannot be renamed to %s', (name) => {
  expect(() => renamed(LAG, 'block', 'x', name)).toThrow();
});

test('renaming a parameter changes its uses, and no key, text or comment of that name', () => {
  expect(renamed(LAG, 'param', 'k', 'rate')).toBe(
    LAG.replace('"k":   2', '"rate":   2').replace('"k": "k"', '"k": "rate"'),
  );
  const { blocks, plots } = contentOf(renamed(TANGLE, 'param', 'k', 'rate'));
  expect([blocks.r.note, blocks.check.message, blocks.lag.events.k.warn]).toEqual(['k', 'k', 'k']);
  expect(plots).toEqual([{ title: 'k', lines: { k: 'rate*y + m' } }]);
});

test('a name that would be hidden where it is used is refused, with the place', () => {
  expect(() => renamed(TANGLE, 'param', 'k', 'n')).toThrow(/"n" already .* blocks.lag.let.d/);
});

test('an output that nothing reads may have any label', () => {
  const text = LAG.replace('"x": "x.y"', '"x": "x.y", "e": "error.y"');
  expect(renamed(text, 'output', 'e', 'error (m)')).toContain('"error (m)": "error.y"');
  expect(() => renamed(text, 'output', 'x', 'x (m)')).toThrow(/A name has/);
});

test('a subsystem is handed a parameter that it took by name, until that name is back', () => {
  const text = renamed(EXAMPLE, 'param', 'Q', 'weight');
  expect(contentOf(text).blocks.controller.Q).toBe('weight');
  expect(renamed(text, 'param', 'weight', 'Q')).toBe(EXAMPLE);
});

test('what is set aside follows renames, and comes back', async () => {
  const swappedTo = (text, block, file) => swap(bundleOf(spaceOf(text)), block, file);
  const renamedAll = (text) =>
    [
      ['block', 'controller', 'law'],
      ['block', 'plant', 'rig'],
      ['output', 'V', 'energy'],
    ].reduce((before, step) => renamed(before, ...step), text);
  const tuned = EXAMPLE.replace('memory-mrac.json"', 'memory-mrac.json", "kphi": 3');
  const away = renamedAll(await swappedTo(tuned, 'controller', 'classical'));
  expect(await swappedTo(away, 'law', 'memory-mrac')).toBe(renamedAll(tuned));
});
