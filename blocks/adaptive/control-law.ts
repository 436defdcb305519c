import { defineBlock } from '../../src/block-api.js';

export const controlLaw = defineBlock({
  type: 'control-law',
  summary: "The control u = Kx' x + Kr' r, from the gains K = [Kx; Kr].",
  inputs: ['K', 'x', 'r'],
  sizes: { x: 'len(x)', r: 'len(r)', K: '[len(x) + len(r); len(r)]' },
  outputs: { u: "K'*w", w: '[x; r]', Kx: 'K[0:len(x), :]', Kr: 'K[len(x):, :]' },
  face: { math: "u = K'*[x; r]" },
  example: { inputs: { K: '[-2; 4]', x: 't', r: '1' } },
});
