import { expect, test } from 'vitest';
import { overlaid } from '../../src/drawing/overlay.js';
import { renderFigure } from '../../src/drawing/html/figure.js';
import { compare, compile, renderComparison } from '../../src/index.js';
import { diagramOf } from '../support.js';
import { all, parsed, texts } from './html-samples.js';

const PLOTS = [
  { title: 'Effort', lines: { u: 'u', limits: '[2*unit; -2*unit]' }, axis: 'N' },
  { title: 'Error', lines: { norm: 'norm(x - xm)' }, log: true },
  { title: 'State', lines: { x: 'x', xm: 'xm' } },
];

/** Under each `rate`, x nears xm as exp(rate t). */
async function runsOf(sets, parts = {}) {
  const xm = 'unit*[sin(t); cos(t)]';
  const outputs = { x: `${xm} + unit*exp(rate*t)`, xm, u: 'unit*exp(rate*t)' };
  const diagram = { params: { rate: -1, unit: 1 }, blocks: {}, outputs, plots: PLOTS, ...parts };
  const model = await compile(diagramOf({ ...diagram, simulation: { stop: 10 } }));
  return sets.map((set, index) => ({
    label: 'abcd'[index],
    result: model.run({ set }),
    trouble: set.rate > 0 ? 'diverged' : undefined,
  }));
}

const outline = ({ figures }) =>
  figures.map(({ title, lines }) => `${title} | ${lines.map(({ label }) => label).join(' ')}`);

test.each([1e-12, 1, 1e9])(
  'each element has a chart with its reference, in units of %d',
  async (unit) => {
    const found = overlaid(await runsOf([{ unit }, { unit, rate: -2 }]));
    expect(outline(found)).toEqual([
      'State: x[0] | a b xm[0]',
      'State: x[1] | a b xm[1]',
      'Effort | a b limits[0] limits[1]',
      'Error | a b',
    ]);
    expect(found.figures.map(({ axis, log }) => [axis, log ?? false])).toEqual([
      ['x[0]', false],
      ['x[1]', false],
      ['N', false],
      ['norm(x - xm)', true],
    ]);
  },
);

test('a line that differs between the runs is no reference, and gets its own charts', async () => {
  const found = overlaid(await runsOf([{}, { unit: 1.1 }]));
  expect(outline(found)).toContain('State: xm[1] | a b');
  expect(found.figures.flatMap(({ lines }) => lines).some((line) => line.isReference)).toBe(false);
});

test('runs with other rows and lengths share a reference, which lasts as the longest', async () => {
  const short = { rate: -2, 'simulation.stop': 4, 'simulation.outputStep': 0.037 };
  const [{ lines }] = overlaid(await runsOf([short, {}])).figures;
  expect([lines[2].isReference, lines[2].t.at(-1)]).toEqual([true, 10]);
});

test('a run with few rows shares the reference, which is drawn from the finer one', async () => {
  const [{ lines }] = overlaid(
    await runsOf([{ rate: -2, 'simulation.outputStep': 2 }, {}]),
  ).figures;
  expect([lines[2].isReference, lines[2].t.length]).toEqual([true, 1001]);
});

test('with no plots, the outputs that track come first', async () => {
  expect(outline(overlaid(await runsOf([{}, { rate: -2 }], { plots: [] })))).toEqual([
    'Tracking: x[0] | a b xm[0]',
    'Tracking: x[1] | a b xm[1]',
    'u | a b',
  ]);
});

test('a run that diverges leaves every frame as it was, and the legend says so', async () => {
  const [calm, wild] = [
    [{}, { rate: -2 }],
    [{}, { rate: -2 }, { rate: 0.7 }],
  ];
  const drawn = async (sets) =>
    overlaid(await runsOf(sets)).figures.map((f) => parsed(renderFigure(f)));
  const [before, after] = [await drawn(calm), await drawn(wild)];
  expect(after.map((svg) => texts(svg, '.up text'))).toEqual(
    before.map((svg) => texts(svg, '.up text')),
  );
  for (const svg of after) expect(texts(svg, '.legend text')).toContain('c (diverged, off scale)');
});

test('a line that blows up leaves the frame, though its run is not known to have', async () => {
  const runs = (await runsOf([{}, { rate: 1 }])).map((run) => ({ ...run, trouble: undefined }));
  const [svg] = overlaid(runs).figures.map((figure) => parsed(renderFigure(figure)));
  expect(texts(svg, '.legend text')).toEqual(['a', 'b (off scale)', 'xm[0]']);
});

test('a large signal is cut short, with a notice', async () => {
  const found = overlaid(
    await runsOf([{}, { rate: -2 }], { plots: [], outputs: { K: 'rate*eye(9)' } }),
  );
  expect(found.figures).toHaveLength(12);
  expect(found.notice).toContain('not all is shown of K');
});

test('a controller has one colour and one pattern, in the table and in every chart', async () => {
  const files = ['ideal', 'classical', 'memory-mrac'];
  const page = parsed(
    await renderComparison(await compare('memory-mrac', { block: 'controller', files })),
  );
  const penOf = (owner) =>
    ['stroke', 'stroke-dasharray'].map((name) => owner.querySelector('path').getAttribute(name));
  const pens = new Map(all(page, 'td:has(.swatch)').map((cell) => [cell.textContent, penOf(cell)]));
  expect([...pens.keys()]).toEqual(files);
  for (const side of [0, 1])
    expect(new Set([...pens.values()].map((pen) => pen[side])).size).toBe(3);
  const entries = all(page, '.legend > g').filter(({ textContent }) => pens.has(textContent));
  expect(entries.length).toBeGreaterThan(20);
  for (const entry of entries) expect(penOf(entry)).toEqual(pens.get(entry.textContent));
  expect(texts(page.querySelector('.chart'), '.legend text')).toEqual([...files, 'xm[0]']);
});
