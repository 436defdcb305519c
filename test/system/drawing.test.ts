/** The geometry that a browser really gives each shipped diagram, in the studio and as a file. */
import { expect, test } from 'vitest';
import { hostOf, inset, shared, SHIPPED } from '../drawing/diagram-support.js';
import { eventually, LAG, openLag, openStudio, useBrowser } from './studio-support.js';

useBrowser();

const SCREEN = { width: 1440, height: 900 };

/** It runs in the page. Text counts by its ink, which is less than the box of its line. */
function measured({ frame, lines }) {
  const { document, getComputedStyle } = globalThis;
  const root = document.querySelector(frame);
  const boxOf = (node) => {
    const { left, right, top, bottom } = node.getBoundingClientRect();
    return { left, right, top, bottom };
  };
  const all = (selector) => [...root.querySelectorAll(selector)];
  const blocks = all('.block');
  const texts = all('text')
    .filter((node) => getComputedStyle(node).visibility === 'visible')
    .map((node) => {
      const matrix = node.getScreenCTM();
      const size = parseFloat(getComputedStyle(node).fontSize) * matrix.a;
      const { y } = node.getStartPositionOfChar(0).matrixTransform(matrix);
      const [name, owner] = [node.textContent, blocks.indexOf(node.closest('.block'))];
      return { ...boxOf(node), top: y - 0.68 * size, bottom: y, size, name, owner };
    });
  const bodies = blocks.map((node, owner) => ({ ...boxOf(node.querySelector('.body')), owner }));
  const segments = all(lines).flatMap((path) => {
    const matrix = path.getScreenCTM();
    const points = [...path.getAttribute('d').matchAll(/(-?[\d.]+),(-?[\d.]+)/g)].map(([, x, y]) =>
      new globalThis.DOMPoint(x, y).matrixTransform(matrix),
    );
    return points.slice(1).map(({ x, y }, i) => ({
      ...{ left: Math.min(x, points[i].x), right: Math.max(x, points[i].x) },
      ...{ top: Math.min(y, points[i].y), bottom: Math.max(y, points[i].y) },
    }));
  });
  return { view: boxOf(root), texts, bodies, segments };
}

function flawsIn({ view, texts, bodies, segments }) {
  const meet = (a, b) => Math.min(...shared(inset(a, 1.5), b)) >= 0;
  const isInView = (box) =>
    box.left >= view.left &&
    box.right <= view.right &&
    box.top >= view.top &&
    box.bottom <= view.bottom;
  const solids = [...bodies, ...texts];
  return [
    ...texts.filter(({ size }) => size < 11).map(({ name, size }) => `${name} is ${size} px high`),
    ...[...solids, ...segments]
      .filter((box) => !isInView(box))
      .map(() => 'something is out of view'),
    ...solids.flatMap((a) =>
      solids
        .filter((b) => a.owner < b.owner && meet(a, b))
        .map((b) => `${a.name} covers ${b.name}`),
    ),
    ...solids
      .filter((box) => segments.some((line) => meet(box, line)))
      .map(({ name }) => `a wire crosses ${name ?? 'a block'}`),
  ];
}

test('at 1440 by 900 every shipped diagram is whole, clear and legible, also as a file', async () => {
  const files = SHIPPED.map((file, index) => [`d${index}.json`, hostOf(file).text]);
  const studio = await openStudio([], Object.fromEntries(files));
  const { page, title, block } = studio;
  await page.setViewportSize(SCREEN);
  const lines = '.react-flow__edge-path, .tails .line';
  const onCanvas = () => page.evaluate(measured, { frame: '.canvas', lines });
  const seen = [];
  for (const [index, file] of SHIPPED.entries()) {
    const { text, block: inner } = hostOf(file);
    await page.evaluate((name) => (globalThis.location.hash = name), `d${index}.json`);
    await page.getByRole('navigation').getByText(`d${index}`, { exact: true }).waitFor();
    await block(Object.keys(JSON.parse(text).blocks).at(-1)).waitFor();
    if (inner) await title(inner).dblclick();
    if (inner) await page.locator('.level-bar').getByText(`${file}, shipped`).waitFor();
    const svg = await studio.downloaded(() => studio.menu('Export', 'Diagram as SVG'));
    await eventually(async () => ({ file, flaws: flawsIn(await onCanvas()) })).toEqual({
      file,
      flaws: [],
    });
    seen.push({ file, svg, canvas: await onCanvas() });
  }
  const sheet = await studio.context.newPage();
  const counts = ({ bodies, segments }) => [bodies.length, segments.length];
  for (const { file, svg, canvas } of seen) {
    await sheet.setContent(svg);
    const exported = await sheet.evaluate(measured, { frame: 'svg', lines: '.line' });
    expect(flawsIn(exported), file).toEqual([]);
    expect(exported.bodies.length, file).toBeGreaterThan(0);
    expect(counts(canvas), file).toEqual(counts(exported));
  }
});

test('those checks find blocks on each other, and a drawing that is too small', async () => {
  const layout =
    '"layout": { "one": [0, 0], "error": [1500, 0], "gain": [700, 0], "x": [720, 10] }';
  const { page, block } = await openLag({
    'lag.json': LAG.replace('"wires"', `${layout}, "wires"`),
  });
  await block('x').waitFor();
  const found = () =>
    page.evaluate(measured, { frame: '.canvas', lines: '.react-flow__edge-path' });
  const kinds = [/px high/, /covers/, /a wire crosses/].map((kind) => expect.stringMatching(kind));
  await eventually(async () => flawsIn(await found())).toEqual(expect.arrayContaining(kinds));
});
