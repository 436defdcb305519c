import { expect, test } from 'vitest';
import { renderDrawing } from '../../src/drawing/diagram/svg.js';
import { builtInBlocks, defineBlock, describeBlockTypes, param } from '../../src/index.js';
import { drawn } from './diagram-support.js';
import { all, parsed } from './html-samples.js';

async function symbolOf(entry, { inputs = ['u'], params, ...options } = {}) {
  const blocks = { one: { type: 'constant', value: 1 }, it: entry };
  const wires = inputs.map((port) => `one -> it.${port}`);
  const { drawing } = await drawn({ version: 1, params, blocks, wires }, options);
  return parsed(renderDrawing(drawing)).querySelector('[data-name=it]');
}

/** The face's text, level by level from the top. A script counts to the line that it is on. */
function linesOf(symbol) {
  const lines = [];
  for (const text of all(symbol, '.face text')) {
    const y = Number(text.getAttribute('y'));
    const isScript = text.getAttribute('font-size') === '11';
    if (!isScript && lines.at(-1)?.y !== y) lines.push({ y, text: '' });
    const sign = isScript ? (y < lines.at(-1).y ? '^' : '_') : '';
    lines.at(-1).text += sign + text.textContent;
  }
  return lines.map(({ text }) => text);
}

test.each([
  [{ type: 'integrator' }, ['1', 's']],
  [{ type: 'transfer-function', num: [1, -3], den: [2, 0, 1] }, ['s−3', '2s^2+1']],
  [{ type: 'transfer-function', num: 'Kp', den: ['tau', 1] }, ['K_p', 'τs+1']],
  [{ type: 'transfer-function', num: [-1, 0], den: '2*[1, tau]' }, ['−s', '2s+6']],
  [
    { type: 'discrete-transfer-function', num: [2e-5], den: [1, -0.8], period: 1 },
    ['2×10^−5', 'z−0.8'],
  ],
  [{ type: 'zero-pole-gain', zeros: [3], poles: '[-1, 2; -1, -2]' }, ['s−3', 's+1^2+2^2']],
  [{ type: 'lead-lag', lead: 0, lag: 0.5 }, ['1', '0.5s+1']],
  [{ type: 'gain', k: 'Kp/tau/2*3' }, ['K_p/τ/2·3']],
  [{ type: 'gain', k: -2.5 }, ['−2.5']],
  [{ type: 'delay', time: 0.1 }, ['e^−^0.1^s']],
  [{ type: 'expression', inputs: ['u'], y: "u'*tau^2" }, ['u^Tτ^2']],
])('%j is typeset', async (entry, lines) => {
  expect(linesOf(await symbolOf(entry, { params: { tau: 3, Kp: 2 } }))).toEqual(lines);
});

test.each([
  ['(u + 1)*u', 2],
  ['u - (u - 1)', 2],
  ['(-u)^2', 2],
  ['u*(-u)', 2],
  ['(u*u)^2', 2],
  ['u*(u\\u)', 2],
  ['u*u + 1', 0],
  ['-u^2', 0],
])('%s keeps the brackets that it needs, and no others', async (y, count) => {
  expect(all(await symbolOf({ type: 'expression', inputs: ['u'], y }), '.face path')).toHaveLength(
    count,
  );
});

test('a gain is a triangle with the value that was set', async () => {
  const symbol = await symbolOf({ type: 'gain', k: 2 }, { set: { 'it.k': 7 } });
  expect([symbol.getAttribute('class'), ...linesOf(symbol)]).toEqual(['block triangle', '7']);
});

test.each([
  ['+-', 'block circle'],
  ['-+-', 'block circle'],
  ['++-+', 'block box'],
])('a sum of %s shows each sign', async (signs, kind) => {
  const symbol = await symbolOf(
    { type: 'sum', signs },
    { inputs: [...'abcd'].slice(0, signs.length) },
  );
  expect(symbol.getAttribute('class')).toBe(kind);
  expect(
    all(symbol, '.sign')
      .map((each) => each.getAttribute('data-sign'))
      .join(''),
  ).toBe(signs);
});

test('a table is drawn as its own curve', async () => {
  const symbol = await symbolOf({ type: 'lookup', x: [0, 1e-6, 4e-6], y: [5, 9, 7] });
  expect(symbol.querySelector('.curve').getAttribute('d')).toBe('M2,26L10.5,2L36,14');
});

const own = (more) => ({
  blocks: [
    defineBlock({
      type: 'own',
      summary: 'A lag.',
      params: { tau: param.positive({ about: 'Time constant' }) },
      inputs: ['u'],
      states: { x: 0 },
      derivatives: { x: 'u - tau*x' },
      outputs: { x: 'x' },
      ...more,
    }),
  ],
});

test("a user's block shows its equations, or the face that it defines", async () => {
  const entry = { type: 'own', tau: 4 };
  expect(linesOf(await symbolOf(entry, own()))).toEqual(['x=u−4x']);
  expect(linesOf(await symbolOf(entry, own({ face: { math: '1/(s + tau)' } })))).toEqual([
    '1',
    's+4',
  ]);
  const face = ({ tau }) => ({ text: `${2 * tau} s` });
  expect(linesOf(await symbolOf(entry, own({ face })))).toEqual(['8 s']);
});

test('a face that is faulty says so, and its diagram is still drawn', async () => {
  const symbol = await symbolOf({ type: 'own', tau: 4 }, own({ face: { math: '1/(' } }));
  expect(symbol.querySelector('.face').textContent).toMatch(/^face: expected/);
});

test('every face of the library can be drawn, and every gauge reads ports that exist', () => {
  const types = describeBlockTypes();
  for (const { type, face, gauge } of builtInBlocks) {
    const { look, inputs, outputs } = types[type].block;
    expect(JSON.stringify(look), type).not.toContain('face:');
    if (face) expect(look.inside ?? look.signs, type).toBeDefined();
    expect([...inputs, ...outputs], type).toEqual(expect.arrayContaining(gauge?.reads ?? []));
  }
});
