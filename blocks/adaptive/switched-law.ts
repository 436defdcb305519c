import { defineBlock } from '../../src/block-api.js';
import { GAIN_DEMANDS, gainParams, rateLets } from './gain-form.js';

const PHASES = ['phase 1: projected', 'phase 2: identified', 'phase 3: with memory'];

export const switchedLaw = defineBlock({
  type: 'switched-law',
  learns: true,
  summary: 'The memory-based update law: projected until t_c, and with its memory term from t_m.',
  about:
    't_c is when `identified` turns true, t_s when `recorded` does, and t_m when both are. ' +
    '`tracking` and `memory` are update terms, shaped as K.',
  params: gainParams(50),
  inputs: ['tracking', 'memory', 'identified', 'recorded'],
  sizes: { ...GAIN_DEMANDS.sizes, memory: 'size(tracking)', identified: '1', recorded: '1' },
  requires: GAIN_DEMANDS.requires,
  states: { K: 'K0 + zeros(size(tracking))' },
  build: ({ gamma }) => ({
    let: {
      total: 'identified && recorded ? tracking + memory : tracking',
      ...rateLets(gamma.size === 1),
    },
  }),
  derivatives: { K: 'identified ? free : projected' },
  outputs: { K: 'K' },
  events: {
    t_c: { when: 'identified != 0' },
    t_s: { when: 'recorded != 0' },
    t_m: { when: 'identified && recorded' },
  },
  face: { math: 'dK/dt = gamma*(tracking + memory)' },
  gauge: {
    reads: ['identified', 'recorded'],
    show: ({ identified, recorded }) => ({
      text: PHASES[identified.isTrue ? 1 + Number(recorded.isTrue) : 0],
    }),
  },
  example: {
    params: { bound: 2 },
    inputs: { tracking: '[1; 0]', memory: '[-1; 1]', identified: 't >= 4', recorded: 't >= 6' },
  },
});
