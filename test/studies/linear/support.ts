import { compile, margins, openLoop } from '../../../src/index.js';
import { diagramOf } from '../../support.js';

export const ratio = (num, den) => ({ type: 'transfer-function', num, den });
export const gain = (k) => ({ type: 'gain', k });
export const delay = (time) => ({ type: 'delay', time });
export const hold = (period, offset = 0) => ({ type: 'zero-order-hold', period, offset });

/** The blocks of `chain` in series, with unit feedback round them, and a set point `r`. */
export function loop(chain, { blocks, wires = [], r = 1, ...more } = {}) {
  const names = ['error', ...Object.keys(chain)];
  return diagramOf({
    blocks: {
      r: { type: 'constant', value: r },
      error: { type: 'sum', signs: '+-' },
      ...chain,
      ...blocks,
    },
    wires: [
      'r -> error.a',
      ...names.map((name, i) => `${name} -> ${names[i + 1] ?? 'error.b'}`),
      ...wires,
    ],
    outputs: { y: `${names.at(-1)}.y` },
    ...more,
  });
}

export const opened = async (diagram, wire = 'error.y', options = {}) =>
  openLoop(await compile(diagram), wire, options);

export const marginsOf = async (...args) => margins(await opened(...args));

export const parts = (roots) => roots.map(({ re, im }) => [re, im]);
