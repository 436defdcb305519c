import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { describe, expect, test } from 'vitest';
import { instancesOf } from '../../src/diagram/instance.js';
import { toSample } from '../../src/language/value.js';
import { builtInBlocks, compile, defineBlock, param, shippedDiagrams } from '../../src/index.js';
import { exampleEquations, exampleOf } from '../../src/model/library/reference.js';
import { diagramOf, expectNear, refusal } from '../support.js';

/** `ROUNDS=200 npx vitest run binding` tries that many settings of each diagram. */
const ROUNDS = Number(process.env.ROUNDS ?? 8);

/** Every numeric parameter at any depth, by its path. */
const numbersIn = (model) =>
  instancesOf(model.builder.base.root()).flatMap(({ path, scope, definition, params }) =>
    [...scope]
      .filter(([name]) => !definition || (name in params && typeof params[name] !== 'boolean'))
      .map(([name, numbers]) => [path ? `${path}.${name}` : name, numbers]),
  );

/** Mostly new numbers, but also the zeros, signs and whole numbers that change a structure. */
function settingsFrom(numbers, seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const unit = () => uniformFloat64(generator);
  const pick = (list) => list[Math.floor(unit() * list.length)];
  const scale = (value) => value * (0.8 + 0.4 * unit());
  const changes = [scale, scale, scale, scale, () => 0, (value) => -value, (value) => value + 1];
  return Object.fromEntries(
    Array.from({ length: pick([1, 1, 2, 3]) }, () => {
      const [path, value] = pick(numbers);
      return [path, toSample(value, value.data.map(pick(changes)))];
    }),
  );
}

async function outcomeOf(work) {
  try {
    return (await work()).toJSON();
  } catch (error) {
    if (error.name === 'DiagramError') return error.faults.map(({ message }) => message);
    if (error.name === 'RunError') return error.result.toJSON();
    throw error;
  }
}

async function expectBothWaysAlike(diagram, fixed = {}) {
  const model = await compile(diagram, { set: fixed });
  const numbers = numbersIn(model);
  for (let seed = 0; seed < (numbers.length > 0 ? ROUNDS : 1); seed++) {
    const set = numbers.length > 0 ? settingsFrom(numbers, seed) : {};
    const anew = async () => (await compile(diagram, { set: { ...fixed, ...set } })).run();
    expect(await outcomeOf(() => model.run({ set })), JSON.stringify(set)).toEqual(
      await outcomeOf(anew),
    );
  }
}

describe('bound numbers give the bits of a fresh compile', () => {
  test.each(builtInBlocks.map((definition) => [definition.type, definition]))(
    'in %s',
    (_, definition) =>
      expectBothWaysAlike(
        exampleOf(definition, Object.keys(exampleEquations(definition).outputs ?? {})),
        { 'simulation.stop': 3, 'simulation.outputStep': 0.1, 'simulation.maxSteps': 1e5 },
      ),
  );

  test.each(Object.keys(shippedDiagrams()).filter((name) => !name.includes('/')))('in %s', (name) =>
    expectBothWaysAlike(name, {
      'simulation.stop': 1.5,
      'simulation.outputStep': 0.1,
      'simulation.maxSteps': 2e4,
    }),
  );

  test('in equations that read their numbers in every way', () =>
    expectBothWaysAlike(
      diagramOf({
        params: {
          a: 2,
          n: 2,
          same: 'a',
          M: [
            [2, 1],
            [0, 3],
          ],
          knots: [0, 0.4, 0.9],
          age: 0.2,
        },
        blocks: {
          own: {
            type: 'equations',
            states: { x: '[a; same]', big: 'ones(70)/a' },
            let: { chosen: 'a > 1.9 ? a : same', wide: 'a*ones(70, 70)/70 - 4*eye(70)' },
            derivatives: {
              x: '-(M\\x) + chosen*delay(x, age, a, 5*age) - M^n*x/9',
              big: 'wide*big',
            },
            outputs: {
              y: '[x[n - 1]; knots[interval(knots, t)]; big[0]; zeros(n); min(a, same, t)]',
            },
          },
        },
        outputs: { y: 'own.y' },
        metrics: { late: 'settlingTime(y, 1/(1 + a^2)) + same', list: 'ones(n)' },
      }),
    ));
});

/** Whether `second` is run on the very code that was compiled for `first`. */
async function binds(diagram, first, second, options = {}) {
  const { builder } = await compile(diagram, options);
  return builder.with(first).system.code === builder.with(second).system.code;
}

test.each([
  ['memory-mrac', 'controller.kphi', 10, 20],
  ['memory-mrac', 'A[1,0]', 4, 6],
  ['memory-mrac', 'Am[1,0]', -7, -9],
  ['memory-mrac', 'controller.W.novelty', 0.2, 0.3],
  ['bouncing-ball', 'ball.states.h', 3, 4],
])('in %s, a new %s needs no compile', async (name, path, first, second) => {
  expect(await binds(name, { [path]: first }, { [path]: second })).toBe(true);
});

test.each([
  ['a zero', 'A[1,0]', 4, 0],
  ['a clock', 'controller.period', 0.1, 0.2],
  ['an equation', 'r.y', 'sin(t)', 'cos(t)'],
])('%s is a change of structure', async (_, path, first, second) => {
  expect(await binds('memory-mrac', { [path]: first }, { [path]: second })).toBe(false);
});

test('only the blocks that read a changed number are built again', async () => {
  const built = [];
  const noting = defineBlock({
    type: 'noting',
    summary: 'Twice its parameter.',
    params: { k: param.number({ about: 'Any' }) },
    outputs: { y: 'twice' },
    build: ({ k }) => (built.push(k), { constants: { twice: 2 * k } }),
  });
  const diagram = diagramOf({
    params: { a: 1, b: 10, c: 'a + 100' },
    blocks: Object.fromEntries(['a', 'b', 'c'].map((k) => [`of_${k}`, { type: 'noting', k }])),
    outputs: { y: '[of_a.y; of_b.y; of_c.y]' },
  });
  const model = await compile(diagram, { blocks: [noting] });
  model.run({ set: { a: 2 } });
  built.length = 0;
  expectNear(model.run({ set: { a: 3 } }).at('y', 0), [6, 20, 206], 0);
  expect(built).toEqual([3, 103]);
});

test('a list that the caller changes in place is read anew', async () => {
  const model = await compile(
    diagramOf({ blocks: { c: { type: 'constant', value: [1, 1] } }, outputs: { y: 'c.y' } }),
  );
  const value = [2, 3];
  model.run({ set: { 'c.value': value } });
  value[0] = 5;
  expect(model.run({ set: { 'c.value': value } }).at('y', 0)).toEqual([5, 3]);
});

test('a bad value is blamed on the path that was set, and not on the others', async () => {
  const set = { 'A[1,0]': 4, 'controller.km': -1 };
  const blame =
    /^--set controller\.km: controller\/filter\.km must be .* \(.*memory-mrac\.json:\d+/;
  const model = await compile('memory-mrac');
  model.run({ set: { 'controller.km': 5 } });
  expect(await refusal((async () => model.run({ set }))())).toMatch(blame);
  expect(await refusal(compile('memory-mrac', { set }))).toMatch(blame);
});
