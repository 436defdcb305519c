import { defineBlock, param } from '../../src/block-api.js';

/** The parameters and sizes that the continuous and the sampled state space share. */
export const stateSpaceForm = {
  params: {
    A: param.matrix({ about: 'State matrix' }),
    B: param.matrix({ about: 'Input matrix' }),
    C: param.matrix({ default: 'eye(rows(A))', about: 'Output matrix' }),
    D: param.matrix({ default: 0, about: 'Feedthrough; 0 stands for zeros of any size' }),
    x0: param.vector({ default: 'zeros(rows(A))', about: 'First state' }),
  },
  inputs: ['u'],
  sizes: {
    A: '[rows(A); rows(A)]',
    B: '[rows(A); cols(B)]',
    // A flat list is a column, where a row was surely meant.
    C: '[cols(C) == 1 && rows(A) > 1 ? 1 : rows(C); rows(A)]',
    D: 'len(D) == 1 && all(D == 0) ? 1 : [rows(C); cols(B)]',
    x0: 'len(x0) == 1 ? 1 : rows(A)',
    u: 'cols(B)',
  },
  states: { x: 'x0 + zeros(rows(A))' },
  outputs: { y: 'any(D) ? C*x + D*u : C*x' },
};

export const stateSpace = defineBlock({
  type: 'state-space',
  summary: 'A linear system in state-space form.',
  ...stateSpaceForm,
  derivatives: { x: 'A*x + B*u' },
  aliases: ['ss'],
  face: ({ D }) => ({
    math: ['dx/dt = A*x + B*u', D?.data.some(Boolean) ? 'y = C*x + D*u' : 'y = C*x'],
  }),
  example: {
    params: {
      A: [
        [0, 1],
        [-2, -3],
      ],
      B: [0, 1],
      C: [[1, 0]],
    },
    inputs: { u: '1' },
  },
});
