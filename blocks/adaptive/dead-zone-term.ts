import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';

export const deadZoneTerm = defineBlock({
  type: 'dead-zone-term',
  summary: 'Passes the update term u only while the error e is large enough to be believed.',
  about: 'The factor is 0 while norm(e) is under `width`, and rises in a line to 1 at twice that.',
  params: { width: param.positive({ about: 'The largest norm of e that is ignored' }) },
  inputs: ['u', 'e'],
  outputs: { term: 'clamp(norm(e)/width - 1, 0, 1)*u' },
  face: through('-3,1 -2,1 -1,0 1,0 2,1 3,1'),
  example: { params: { width: 0.1 }, inputs: { u: '[1; 2]', e: 'exp(-t)' } },
});
