import { defineBlock } from '../../src/block-api.js';
import {
  filterEquations,
  observerForm,
  observerFormulas,
  properRatio,
  ratioParams,
} from './realization.js';

export const transferFunction = defineBlock({
  type: 'transfer-function',
  summary: 'Filters each element by num(s)/den(s), starting at rest.',
  about:
    'A, B, C and D are its observer canonical form, scaled so that each state has the size of ' +
    'the output. The degree of `num` must not be above that of `den`.',
  params: ratioParams,
  inputs: ['u'],
  build: (params) => filterEquations(observerForm(properRatio(params))),
  derive: observerFormulas,
  aliases: ['transfer fcn', 'tf'],
  face: { math: 'polynomial(num, s)/polynomial(den, s)' },
  example: { params: { num: [4], den: [1, 1, 4] }, inputs: { u: '1' } },
});
