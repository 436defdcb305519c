import { describe, expect, test } from 'vitest';
import { instancesOf } from '../../src/diagram/instance.js';
import { elementName } from '../../src/language/value.js';
import { builtInBlocks, compile } from '../../src/index.js';
import { exampleEquations, exampleOf } from '../../src/model/library/reference.js';
import { diagramOfLoop, drawLoop } from '../loops/draw.js';

const STEP = 1e-6;

/** The first and last element of each numeric parameter that is finite, with its value. */
const numbersIn = (model) =>
  instancesOf(model.builder.base.root()).flatMap(({ path, scope, definition }) =>
    [...scope].flatMap(([name, numbers]) => {
      const kind = definition?.params?.[name]?.kind;
      if (definition && !/^(number|positive|matrix|list of n)/.test(kind ?? '')) return [];
      return [...new Set([0, numbers.data.length - 1])]
        .filter((i) => Number.isFinite(numbers.data[i]))
        .map((i) => [elementName(path ? `${path}.${name}` : name, numbers, i), numbers.data[i]]);
    }),
  );

const numbersOf = ({ signals, metrics }) => [
  ...Object.values(signals).map((each) => Array.from(each)),
  ...Object.values(metrics).map((each) => [each].flat(2)),
];

/**
 * The largest gap between the sensitivities and differences of very tight runs, as a share of their
 * size. It leaves out the rows at which the two sides disagree, as no derivative exists there.
 */
function gapsIn(model, numbers, tight, set = {}) {
  const result = model.run({ set, sensitivities: numbers.map(([path]) => path) });
  const here = numbersOf(model.run({ set: tight }));
  return numbers.flatMap(([path, value]) => {
    const step = STEP * Math.abs(value) || STEP;
    let sides;
    try {
      sides = [step, -step].map((h) =>
        numbersOf(model.run({ set: { ...tight, [path]: value + h } })),
      );
    } catch {
      return [];
    }
    const own = result.sensitivities[path];
    const gaps = numbersOf(own).map((slopes, series) => {
      const [now, ahead, behind] = [here, ...sides].map((each) => each[series]);
      const pairs = now.map((y, i) => [(ahead[i] - y) / step, (y - behind[i]) / step]);
      const floor = (1e-2 * Math.max(...now.map((y) => Math.abs(y) || 0))) / (step / STEP);
      const isSmooth = ([a, b]) => Math.abs(a - b) <= 1e-3 * (Math.abs(a) + floor);
      const size = Math.max(floor, ...pairs.filter(isSmooth).map(([a]) => Math.abs(a)), 1e-300);
      const misfits = pairs.map(([a, b], i) =>
        isSmooth([a, b]) ? Math.abs(slopes[i] - (a + b) / 2) : 0,
      );
      return Math.max(...misfits) / size;
    });
    return [{ path, gap: Math.max(...gaps), byDifferences: own.byDifferences }];
  });
}

const TIGHT = { 'simulation.rtol': 1e-12, 'simulation.atol': 1e-14 };

describe('sensitivities match differences', () => {
  test.each(builtInBlocks.map((definition) => [definition.type, definition]))(
    'in %s, by its parameters and through its inputs',
    async (_, definition) => {
      const example = exampleOf(
        definition,
        Object.keys(exampleEquations(definition).outputs ?? {}),
      );
      let diagram = example.edit(['params'], { size: 1.01, pace: 0.99 });
      for (const [name, { type, y }] of Object.entries(example.toJSON().blocks)) {
        if (type !== 'expression' || definition.type === 'expression') continue;
        const scaled = `size*(${y.replace(/\bt\b/g, '(pace*t)')})`;
        diagram = diagram.edit(['blocks', name, 'y'], scaled);
      }
      const set = {
        'simulation.stop': 3,
        'simulation.outputStep': 0.0703,
        'simulation.rtol': 1e-8,
      };
      const model = await compile(diagram, { set });
      const gaps = gapsIn(model, numbersIn(model), TIGHT);
      expect(gaps.filter(({ gap }) => !(gap < 2e-3))).toEqual([]);
    },
  );

  /** `SENSED=100 npx vitest run sensitivities-by-block` tries that many. */
  const seeds = Array.from({ length: Number(process.env.SENSED ?? 8) }, (_, i) => i + 1);

  test.for(seeds)('in random loop %i, with its metrics and defaults', async (seed, { skip }) => {
    const diagram = diagramOfLoop(drawLoop(seed));
    const metrics = { rms: 'rms(error.y)', top: 'peak(y)' };
    const model = await compile({ ...diagram, metrics });
    // With round numbers things fall on one instant, and the loop has no derivative there.
    const generic = numbersIn(model)
      .filter(([path, value]) => value !== 0 && !/period|frequency|\.[bc]$/.test(path))
      .map(([path, value], i) => [path, value * (1 - 1e-3 * Math.sqrt(i + 2))]);
    const set = Object.fromEntries(generic);
    const reference = await model.runAsync({ set: { ...set, ...TIGHT } }).catch(() => undefined);
    skip(!reference, 'so tight a run cannot follow its switching');
    const gaps = gapsIn(model, generic, { ...set, ...TIGHT }, set);
    expect(gaps.filter(({ gap }) => !(gap < 5e-3))).toEqual([]);
  });
});
