/** Charts of seeded random data in odd units, whole and zoomed, and what the pointer reads. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawPanel } from '../../src/drawing/html/panel.js';
import { packed, unpacked } from '../../src/drawing/viewer/packing.js';
import { readingAt } from '../../src/drawing/viewer/readings.js';

const RUNS = { seed: 16, numRuns: Number(process.env.SEEDS ?? 200) };

const power = fc.integer({ min: -30, max: 30 }).map((exponent) => 10 ** exponent);
const share = fc.integer({ min: 0, max: 1000 }).map((count) => count / 1000);
const odd = fc.constantFrom(NaN, Infinity, -Infinity, 0, -1e250, 1e250, 1e-280);
const some = fc.oneof({ arbitrary: share, weight: 12 }, { arbitrary: odd, weight: 1 });

const samples = fc
  .tuple(power, fc.constantFrom(0, 1, 1e9), power, fc.array(some, { minLength: 2, maxLength: 40 }))
  .map(([step, first, unit, list]) => ({
    t: Float64Array.from(list, (_, row) => (1 + first + row) * step),
    values: Float64Array.from(list, (value) => value * unit),
  }));

const panels = fc.tuple(samples, fc.boolean(), fc.boolean()).map(([{ t, values }, log, isWide]) => {
  const points = Array.from(t, (time, row) => [time, values[row]]);
  const chart = { title: '', across: { name: 'a', log: isWide }, up: { name: 'b' } };
  const even = { ...chart, across: { name: 'a' } };
  const percentiles = Array.from(values, (value) => [-2, -1, 0, 1, 2].map((k) => value * (3 + k)));
  const curves = ['arrowed', 'crosses', 'dots'].map((style) => ({ style, points }));
  const lines = [{ label: 'y', t, values }];
  return [
    {
      title: '',
      log,
      across: { label: 'a', log: isWide },
      lines,
      marks: [{ t: t[1], label: 'm' }],
    },
    { ...chart, kind: 'scatter', points },
    { ...chart, kind: 'histogram', edges: [...t], counts: [...t.keys()].slice(1) },
    { ...even, kind: 'bands', times: t, bands: [{ label: 'y', percentiles }] },
    { ...even, kind: 'plane', curves, shown: points },
  ];
});

const partOf = ({ range: [low, high] }, from) =>
  [0.9 * from, 0.9 * from + 0.1].map((each) => low + each * (high - low));

test('any chart is drawn in finite numbers, whole and zoomed, and can be read', () => {
  const property = fc.property(panels, share, share, fc.boolean(), (all, x, y, isBox) => {
    for (const panel of all) {
      const whole = drawPanel(panel);
      const up = isBox || panel.kind === 'plane' ? partOf(whole.frame.up, y) : undefined;
      const zoomed = drawPanel(panel, { across: partOf(whole.frame.across, x), up });
      for (const { svg, frame } of [whole, zoomed]) {
        expect(svg).not.toMatch(/NaN|Infinity|undefined/);
        const { rows = [] } = readingAt(panel, frame, [150 + 300 * x, frame.top + 200 * y]) ?? {};
        expect(JSON.stringify(rows.map(({ text }) => text))).not.toMatch(/NaN|undefined|null/);
      }
    }
  });
  fc.assert(property, RUNS);
});

test('the pointer on a row reads its time and its value', () => {
  const property = fc.property(samples, share, fc.boolean(), ({ t, values }, where, log) => {
    const figure = { title: '', log, lines: [{ label: 'y', t, values }], marks: [] };
    const [{ frame }, row] = [drawPanel(figure), Math.round(where * (t.length - 1))];
    const { rows } = readingAt(figure, frame, [frame.x(t[row]), frame.top]);
    const [time, value] = rows.map(({ text }) => Number(text.replaceAll('−', '-')));
    expect(Math.abs(time - t[row])).toBeLessThan(0.05 * (t[1] - t[0]));
    if (Number.isFinite(values[row]))
      expect(Math.abs(value - values[row])).toBeLessThanOrEqual(1e-5 * Math.abs(values[row]));
  });
  fc.assert(property, RUNS);
});

test('the data in a page draws what the data itself does', () => {
  const svgs = (all) => all.map((panel) => drawPanel(panel).svg);
  const property = fc.property(panels, (all) => {
    expect(svgs(unpacked(packed({ panels: all })).panels)).toEqual(svgs(all));
  });
  fc.assert(property, RUNS);
});
