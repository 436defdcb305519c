/** The geometry that a browser really gives each shipped diagram, in the studio and as a file. */
import { describe, expect, test } from 'vitest';
import { hostOf, inset, shared, SHIPPED } from '../drawing/diagram-support.js';
import { eventually, openStudio, useBrowser } from './studio-support.js';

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

describe('at 1440 by 900', () => {
  const files = Object.fromEntries(
    SHIPPED.map((file, index) => [`d${index}.json`, hostOf(file).text]),
  );

  test('every shipped diagram is whole, clear and legible, on the canvas and exported', async () => {
    const { page, context, title, block, menu, downloaded } = await openStudio([], files);
    await page.setViewportSize(SCREEN);
    const sheet = await context.newPage();
    const flaws = {};
    for (const [index, file] of SHIPPED.entries()) {
      const { text, block: inner } = hostOf(file);
      await page.evaluate((name) => (globalThis.location.hash = name), `d${index}.json`);
      await page.getByRole('navigation').getByText(`d${index}`, { exact: true }).waitFor();
      await block(Object.keys(JSON.parse(text).blocks).at(-1)).waitFor();
      if (inner) await title(inner).dblclick();
      await page
        .locator('.level-bar')
        .getByText(inner ? 'shipped' : `d${index}`)
        .waitFor();
      await page.mouse.move(0, 0);
      const lines = '.react-flow__edge-path, .tails .line';
      const onCanvas = () => page.evaluate(measured, { frame: '.canvas', lines });
      await eventually(async () =>
        flawsIn(await onCanvas()).map((flaw) => `${file}: ${flaw}`),
      ).toEqual([]);
      await sheet.setContent(await downloaded(() => menu('Export', 'Diagram as SVG')));
      const exported = await sheet.evaluate(measured, { frame: 'svg', lines: '.line' });
      flaws[file] = flawsIn(exported);
      expect(exported.bodies.length, file).toBeGreaterThan(0);
      await eventually(async () => {
        const { bodies, segments } = await onCanvas();
        return [bodies.length, segments.length];
      }).toEqual([exported.bodies.length, exported.segments.length]);
    }
    expect(Object.entries(flaws).filter(([, found]) => found.length > 0)).toEqual([]);
  }, 400_000);
});
