import { defineBlock } from '../../src/block-api.js';
import { stateSpaceForm } from '../continuous/state-space.js';
import { clock } from './clock.js';

export const discreteStateSpace = defineBlock({
  type: 'discrete-state-space',
  summary: 'A sampled linear system in state-space form.',
  ...stateSpaceForm,
  params: { ...stateSpaceForm.params, ...clock.params },
  ...clock.timing,
  updates: { x: 'A*x + B*u' },
  face: ({ D }) => ({
    math: ['z*x = A*x + B*u', D?.data.some(Boolean) ? 'y = C*x + D*u' : 'y = C*x'],
  }),
  example: {
    params: { A: '[0.9, 0.1; 0, 0.8]', B: [0, 1], C: [[1, 0]], period: 0.1 },
    inputs: { u: '1' },
  },
});
