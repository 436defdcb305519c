import { defineBlock, param } from '../../src/block-api.js';

export const compare = defineBlock({
  type: 'compare',
  summary: 'Compares a with b or with a threshold, element by element: 1 if true, else 0.',
  params: {
    operator: param.choice(['<', '<=', '>', '>=', '==', '!='], { about: 'Stands between a and b' }),
    threshold: param.matrix({ default: 0, about: 'Takes the place of b if that has no wire' }),
  },
  inputs: ['a'],
  optionalInputs: { b: 'threshold' },
  build: ({ operator }) => ({ outputs: { y: `a ${operator} b` } }),
  aliases: ['relational operator', 'compare to constant'],
  example: { params: { operator: '>', threshold: 0.5 }, inputs: { a: 'sin(t)' } },
});
