import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { renderPage } from '../../src/drawing/html/page.js';
import { all, line, loop, parsed, texts } from './html-samples.js';

const empty = { title: 'Report', warnings: [], tables: [], figures: [], drawings: [] };
const page = (content) => parsed(renderPage({ ...empty, ...content }));
const table = (...rows) => page({ tables: [{ title: 'Table', rows }] });

function everywhere(text) {
  const end = { block: text, port: text };
  const block = { name: text, caption: text, note: text, inputs: [text, 'other'], outputs: [text] };
  const lines = [line(text, Math.sin, 5)];
  return {
    title: text,
    description: text,
    failure: text,
    warnings: [text],
    tables: [{ title: text, header: [text], rows: [[text]] }],
    figures: [{ title: text, axis: text, lines, marks: [{ t: 1, label: text }] }],
    drawings: [{ title: text, blocks: [block], wires: [{ from: end, to: end }] }, loop],
  };
}

describe('a page', () => {
  it('puts what went wrong first and subsystems last', () => {
    const parts = all(page(everywhere('x')), 'main > *');
    expect(parts.map((part) => part.className || part.localName)).toEqual([
      'header',
      'card failure',
      'card warnings',
      'card drawing',
      'figures',
      'tables',
      'card drawing',
    ]);
  });

  it('leaves out the parts that have nothing to show', () => {
    expect(texts(page({}), 'main > *')).toEqual(['Report']);
  });

  it('asks for nothing outside itself, and forbids it', () => {
    const markup = renderPage(everywhere('x'));
    expect(markup).not.toMatch(/<link| href=| src=|url\(|@import/);
    const policy = parsed(markup).querySelector('[http-equiv="Content-Security-Policy"]');
    expect(policy.getAttribute('content')).toContain("default-src 'none'");
  });

  it('allows its one script by its hash, and has none without a chart', () => {
    const markup = renderPage(everywhere('x'));
    const scripts = [...markup.matchAll(/<script>(.*?)<\/script>/gs)].map(([, text]) => text);
    expect(scripts).toHaveLength(1);
    const hash = createHash('sha256').update(scripts[0]).digest('base64');
    expect(markup).toContain(`; script-src 'sha256-${hash}'"`);
    expect(renderPage(empty)).not.toContain('script');
  });

  it('stays under 4.5 MB with two lines of a million points', () => {
    const lines = [1, 2].map((k) => line('y', (t, index) => Math.sin(k * index), 1e6));
    const figures = [{ title: 'Long', lines, marks: [] }];
    expect(renderPage({ ...empty, figures }).length).toBeLessThan(4.5e6);
  });

  it.each(['<b>x</b>', '"\' id="x', '&lt;&', '</title></svg><script>1</script>', '<!--]]>'])(
    'keeps %s as text wherever a user can write it',
    (text) => {
      const [odd, plain] = [page(everywhere(text)), page(everywhere('word'))];
      // Text that is cut short gains a tooltip, so those are not compared.
      const structure = (root) =>
        all(root, '*')
          .filter((node) => node.localName !== 'title')
          .map((node) => [node.localName, ...node.getAttributeNames()]);
      expect(structure(odd)).toEqual(structure(plain));
      const places = `head title, h1, header p, .failure p, li, .tables h2, th, td, .title,
        .legend text, .marks text, .block > title, .wire > title`;
      for (const place of places.split(/,\s+/)) {
        expect(odd.querySelector(place).textContent, place).toContain(text);
      }
      // A drawing cuts long names short.
      for (const place of ['.name text', '.face text', '.input text', '.signal text'])
        expect(odd.querySelector(place).textContent, place).toContain(text.slice(0, 14));
      expect(odd.querySelector('svg').getAttribute('aria-label')).toBe(text);
    },
  );

  it('replaces the characters that XML forbids', () => {
    expect(texts(page({ title: 'a\u0000\ud800𝜃' }), 'h1')).toEqual(['a\ufffd\ufffd𝜃']);
  });
});

describe('a table', () => {
  it('shows five digits, whole counts in full and NaN as a dash', () => {
    const cells = texts(table([Math.PI, -1.234567e-7, 1234567, NaN, Infinity]), 'td');
    expect(cells).toEqual(['3.1416', '−1.2346e−7', '1234567', '—', 'inf']);
  });

  it('shows a list as a column and a list of rows as a matrix', () => {
    const matrices = all(
      table([
        [1, 2],
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
      ]),
      '.matrix',
    );
    expect(
      matrices.map((matrix) => all(matrix, 'tr').map((row) => texts(row, 'td').join())),
    ).toEqual([
      ['1', '2'],
      ['1,2,3', '4,5,6'],
    ]);
  });

  it('takes the full width only when it needs it', () => {
    expect(all(table(['gain', 2]), '.small')).toHaveLength(1);
    expect(all(table(['gain', [new Array(12).fill(Math.PI)]]), '.wide')).toHaveLength(1);
  });
});
