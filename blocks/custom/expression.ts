import { defineBlock, param } from '../../src/block-api.js';

export const expression = defineBlock({
  type: 'expression',
  summary: "One expression in t, the block's inputs and the diagram's params.",
  params: {
    y: param.formula({ about: 'The output' }),
    inputs: param.texts({ default: [], about: 'Names of the input ports' }),
  },
  build: ({ y, inputs }) => ({ inputs, outputs: { y } }),
  aliases: ['fcn', 'function', 'clock', 'math function', 'trigonometric function', 'abs', 'sqrt'],
  example: { params: { inputs: ['u'], y: 'u^2 + sin(t)' }, inputs: { u: 't' } },
});
