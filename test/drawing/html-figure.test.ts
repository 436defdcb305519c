import { describe, expect, it } from 'vitest';
import { renderFigure } from '../../src/drawing/html/figure.js';
import { all, line, parsed, texts } from './html-samples.js';

const svg = (lines, rest = {}) => renderFigure({ title: 'Figure', lines, marks: [], ...rest });
const drawn = (lines, rest = {}) => parsed(svg(lines, rest));
const paths = (figure) => all(figure, '.lines path').map((path) => path.getAttribute('d'));
const heights = (path) => [...path.matchAll(/,(-?[\d.]+)/g)].map((match) => Number(match[1]));
const valueTicks = (figure) => texts(figure, '.up text');
const many = (length) => Array.from({ length }, (_, index) => line(`y${index}`, () => index, 3));
const sine = line('sine', Math.sin);

describe('a figure', () => {
  it('is one SVG that holds its own title, legend and axis name', () => {
    const figure = drawn([sine], { axis: 'rad' });
    expect(figure.documentElement.getAttribute('xmlns')).toBe('http://www.w3.org/2000/svg');
    expect(texts(figure, 'text')).toEqual(expect.arrayContaining(['Figure', 'sine', 'rad']));
  });

  it.each([
    [NaN, false],
    [Infinity, false],
    [0, true],
    [-1, true],
  ])('leaves a gap at %s when log is %s', (value, log) => {
    const [path] = paths(drawn([line('y', (t) => (t > 4 && t < 5 ? value : 1 + t))], { log }));
    expect(path.match(/M/g)).toHaveLength(2);
  });

  it('shows a lone sample as a dot', () => {
    expect(all(drawn([line('y', (t) => (t === 5 ? 1 : NaN))]), 'circle')).toHaveLength(1);
  });

  it('labels a long log axis in powers of ten and a short one in round numbers', () => {
    const ticks = (signal) => valueTicks(drawn([line('y', signal)], { log: true }));
    expect(ticks((t) => 10 ** -t).join(' ')).toBe('10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 1');
    expect(ticks((t) => 1 + 2 * t)).toEqual(['1', '2', '5', '10', '20']);
  });

  it('keeps one-sample peaks among a million points, in a small file', () => {
    const long = line('y', (t, index) => Math.sin(index), 1e6);
    [long.values[123457], long.values[765431]] = [30, -30];
    const markup = svg([long]);
    expect(markup.length).toBeLessThan(50_000);
    expect(valueTicks(parsed(markup))).toEqual(expect.arrayContaining(['−20', '20']));
    const drawnHeights = heights(paths(parsed(markup))[0]);
    expect(Math.max(...drawnHeights) - Math.min(...drawnHeights)).toBeGreaterThan(200);
  });

  it('stays small when every other sample is a gap', () => {
    expect(svg([line('y', (t, index) => (index % 2 ? NaN : t), 2e5)]).length).toBeLessThan(80_000);
  });

  it('lets a diverging line leave the axis, and says so', () => {
    const figure = drawn([sine, line('unstable', (t) => 10 ** (30 * t))]);
    expect(valueTicks(figure)).toEqual(['−1', '−0.5', '0', '0.5', '1']);
    expect(texts(figure, '.legend text')).toEqual(['sine', 'unstable (off scale)']);
    expect(Math.min(...heights(paths(figure)[1]))).toBeGreaterThan(-1e6);
  });

  it('keeps a line that is large from the start on the axis', () => {
    const figure = drawn([sine, line('large', () => 1e15)]);
    expect(texts(figure, '.legend text')).toEqual(['sine', 'large']);
  });

  it.each([
    ['no lines', []],
    ['no samples', [line('y', () => 0, 0)]],
    ['only gaps', [line('y', () => NaN)]],
    ['one instant', [line('y', () => 2, 2, 0)]],
    ['zero', [line('y', () => 0)]],
    ['a constant', [line('y', () => 7)]],
    ['rounding noise', [line('y', (t) => 1 + t * 1e-16)]],
    ['the largest numbers', [line('y', (t) => Math.cos(t) * Number.MAX_VALUE)]],
    ['the smallest numbers', [line('y', (t) => t * Number.MIN_VALUE)]],
  ])('has usable axes for %s', (_, lines) => {
    for (const log of [false, true]) {
      const markup = svg(lines, { log });
      expect(markup).not.toMatch(/NaN|Infinity|undefined/);
      expect(new Set(valueTicks(parsed(markup))).size).toBeGreaterThanOrEqual(2);
    }
  });

  it('gives each of sixteen lines its own look', () => {
    const looks = all(drawn(many(16)), '.line').map(
      (group) => `${group.getAttribute('stroke')} ${group.getAttribute('stroke-dasharray')}`,
    );
    expect(new Set(looks).size).toBe(16);
  });

  it('tells sixteen lines and a reference apart in grey', () => {
    const lines = all(drawn([...many(16), { ...sine, isReference: true }]), '.line');
    const lookOf = (group) =>
      ['dasharray', 'width'].map((key) => group.getAttribute(`stroke-${key}`));
    expect(new Set(lines.map((group) => lookOf(group).join())).size).toBe(17);
  });

  it('names its axis after its lines, if it has no other name', () => {
    const lines = ['x[0]', 'x[1]', 'K[0,1]'].map((label) => line(label, Math.sin));
    expect(texts(drawn(lines), '.names text')).toEqual(['time (s)', 'x, K']);
  });

  it('shortens the legend of forty lines but draws them all', () => {
    const figure = drawn(many(40));
    expect(texts(figure, '.legend text').at(-1)).toBe('and 32 more');
    expect(paths(figure)).toHaveLength(40);
  });

  it('merges the labels of marks that would overprint', () => {
    const marks = [
      { t: 8, label: 'switch' },
      { t: 2, label: 't_s' },
      { t: 2.01, label: 't_m' },
      { t: NaN, label: 'never' },
    ];
    expect(texts(drawn([sine], { marks }), '.marks text')).toEqual(['t_s, t_m', 'switch']);
  });

  it('gives a rule only to the one-off mark among hundreds of routine ones', () => {
    const routine = Array.from({ length: 500 }, (_, index) => ({ t: index / 50, label: 'reset' }));
    const figure = drawn([sine], { marks: [...routine, { t: 3, label: 't_s' }] });
    expect(texts(figure, '.marks text')).toEqual(['t_s']);
    expect(figure.querySelector('.rules').getAttribute('d').match(/M/g)).toHaveLength(1);
    expect(texts(figure, '.legend text')).toContain('reset ×500');
  });
});
