import { defineBlock, param } from '../../src/block-api.js';

export const memoryTerm = defineBlock({
  type: 'memory-term',
  summary: 'The update term that pulls the gains towards what recorded data say they should be.',
  about:
    "With `gram` the sum of w w' over the data, wire either `ideal`, the gains to reach, or " +
    "`cross`, the sum of w y' where y is the input that the ideal gains would have given.",
  params: { k: param.nonNegative({ default: 1, about: 'Weight of the term' }) },
  inputs: ['K', 'gram'],
  optionalInputs: { ideal: 0, cross: 0 },
  sizes: { gram: '[rows(K); rows(K)]', ideal: 'size(K)', cross: 'size(K)' },
  outputs: { term: '-k*(gram*(K - ideal) - cross)' },
  face: (_, wired) => {
    const gap = wired.includes('ideal') ? '(K - ideal)' : 'K';
    return { math: `-k*(gram*${gap}${wired.includes('cross') ? ' - cross' : ''})` };
  },
  example: { params: { k: 40 }, inputs: { K: '[t; 0]', gram: 'eye(2)', ideal: '[1; 2]' } },
});
