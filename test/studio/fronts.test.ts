import { execFileSync } from 'node:child_process';
import { createElement } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import { describe, expect, test } from 'vitest';
import { builtInBlocks } from '../../src/index.js';
import { Markdown } from '../../src/studio/app/markdown.js';
import { overlaid } from '../../src/studio/app/results/overlay.js';
import { fitCommand, tuneCommand } from '../../src/studio/state/command-lines.js';
import { merged, split } from '../../src/studio/state/placement.js';
import { blankForms, fitSettings, tuneSettings } from '../../src/studio/state/study-forms.js';
import { headingsIn } from '../../src/studio/state/suggestions.js';
import { editsBetween } from '../../src/studio/worker/differences.js';

describe('help', () => {
  const html = (text) =>
    renderToStaticMarkup(createElement(Markdown, { text })).replace(/^<div[^>]*>|<\/div>$/g, '');

  test.each([
    ['one\nline\n\ntwo', '<p>one line</p><p>two</p>'],
    [
      'By:\n- `a`, and\n  more\n- b\n\nEnd',
      '<p>By:</p><ul><li><code>a</code>, and more</li><li>b</li></ul><p>End</p>',
    ],
    ['2. x\n3. y', '<ol start="2"><li>x</li><li>y</li></ol>'],
    ['**a** *b* _c_ `*d*`', '<p><strong>a</strong> <em>b</em> <em>c</em> <code>*d*</code></p>'],
    ['t_c and t_s, a*b*c, 2 * 3 * 4', '<p>t_c and t_s, a*b*c, 2 * 3 * 4</p>'],
    ['```\n- x\n\n*y*\n```\n    z', '<pre>- x\n\n*y*</pre><pre>z</pre>'],
    [
      '<b>x</b> [y](javascript:x) [z](format.md)',
      '<p>&lt;b&gt;x&lt;/b&gt; y (javascript:x) z (format.md)</p>',
    ],
    ['', ''],
  ])('%j is rendered', (text, expected) => expect(html(text)).toBe(expected));

  test('a link to the web opens elsewhere, and is told nothing of this page', () =>
    expect(html('[x](https://example.org/)')).toMatch(
      /<a href="https:\/\/example.org\/".* target="_blank" rel="noreferrer">x<\/a>/,
    ));

  test('the help of every block keeps its words, and shows no backtick', () => {
    const wordsOf = (text) => text.replace(/<[^>]*>|&[#\w]+;/g, ' ').match(/\w+/g);
    for (const { summary, about = '' } of builtInBlocks) {
      const text = `${summary}\n\n${about}`;
      expect(html(text)).not.toContain('`');
      expect(wordsOf(html(text))).toEqual(text.match(/\w+/g));
    }
  });
});

describe('scopes', () => {
  const scope = (title, labels, port) => ({
    ...{ title, port, marks: [] },
    lines: labels.map((label) => ({ label, t: [0], values: [0] })),
  });
  const scopes = [scope('a.y', ['y'], 'a.y'), scope('State', ['x', 'v']), scope('Model', ['x'])];
  const shown = (placement) => overlaid([{ scopes, settings: {} }], placement);
  const labels = (placement) => shown(placement).map(({ curves }) => curves.map((c) => c.label));
  const [wire, state, model] = shown({});

  test('merged lines say whose they are, and a split sends them back', () => {
    const all = merged(merged({}, wire.key, model.key), model.key, state.key);
    expect(labels(all)).toEqual([['State: x', 'v', 'a.y', 'Model: x']]);
    expect(labels(split(all, shown(all)[0].lines))).toEqual([['y'], ['x', 'v'], ['x']]);
  });

  test('the lines of one scope split into a scope each, and can be merged again', () => {
    const apart = split({}, state.lines);
    expect(shown(apart).map(({ title }) => title)).toEqual([
      'a.y',
      'State: x',
      'State: v',
      'Model',
    ]);
    expect(labels(merged(apart, state.lines[1], state.lines[0]))).toEqual(labels({}));
  });
});

describe('forms', () => {
  const fit = { ...blankForms().fit, log: 'a.csv', time: '1', match: [['y', 'v']] };
  const free = [['k', '', '']];

  test('a shell reads a command back as the words that were meant', () => {
    const odd = `it's "$HOME" \`x\` *;\\ !`;
    const form = { ...fit, log: `-${odd}.csv`, match: [['x[0]', odd]], free: [['k', '-1', '']] };
    const command = fitCommand({ root: 'my plant.json', modules: ['~b.ts'] }, fitSettings(form));
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });
    expect(words.trimEnd().split('\n')).toEqual([
      ...['loopwright', 'fit', 'my plant.json', '--blocks', '~b.ts', '--data', `./-${odd}.csv`],
      ...['--time', '1', '--match', `x[0]=${odd}`, '--free', 'k=-1:'],
    ]);
  });

  test('empty rows are left out', () => {
    const form = { ...blankForms().tune, free: [...free, ['', ' ', '']], minimize: 'e' };
    expect(tuneCommand({ root: 'a.json', modules: [] }, tuneSettings(form))).toBe(
      'loopwright tune a.json --free k --minimize e',
    );
  });

  test.each([
    [{ free: [...free, ...free] }, 'The parameter k is listed twice.'],
    [{ free: [['k', '1,5', '']] }, 'The least k must be a number, not "1,5".'],
    [{ free: [['', '0', '1']] }, 'Name the parameter in each row.'],
    [{ free, period: '0.1' }, 'Give either the column of times or the period'],
    [{ free, input: [['u', '']] }, 'Choose a column for the input u.'],
  ])('a fit with %j is refused', (changes, message) =>
    expect(() => fitSettings({ ...fit, ...changes })).toThrow(message),
  );

  test.each([
    ['t,"speed (m/s)"\n0,1\n', ['t', 'speed (m/s)']],
    ['Rig 4\nZeit;Weg\ns;mm\n0,5;1,5\n', ['Zeit', 'Weg']],
    ['# t  y\n0.0  1e-3\n', ['t', 'y']],
    ['0,1\n1,2\n', []],
  ])('the headings of %j are offered', (text, headings) =>
    expect(headingsIn(new TextEncoder().encode(text))).toEqual(headings),
  );

  test('found values become edits of single numbers, or of what was an expression', () => {
    const before = { params: { A: [[1, 2]], b: '[1; 2]' }, blocks: { x: { type: 'gain' } } };
    const after = { params: { A: [[1, 3]], b: [1, 4] }, blocks: { x: { type: 'gain', k: 5 } } };
    expect(editsBetween(before, after)).toEqual([
      [['params', 'A', 0, 1], 3],
      [
        ['params', 'b'],
        [1, 4],
      ],
      [['blocks', 'x', 'k'], 5],
    ]);
  });
});
