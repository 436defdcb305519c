import { defineBlock, param } from '../../src/block-api.js';

export const sampleScreen = defineBlock({
  type: 'sample-screen',
  summary: 'Holds a sample of y = T mu against a fit, and passes it on only if it has news.',
  about:
    '`v` is the reference that would explain y. `surprise` is the error of the prediction, as a ' +
    'share of the reference. `regressor` is zero for a sample that the fit knows already, so that ' +
    'a stack forgets nothing while the loop rests. A sample of over twice the reference is scaled ' +
    'down to that, so that one wide swing of a nonlinear plant does not rule the fit.',
  params: {
    memory: param.positive({ default: 1000, about: 'About how many samples the stack remembers' }),
  },
  inputs: ['mu', 'y', 'inverse', 'metric', 'solution', 'root', 'noise', 'count'],
  sizes: {
    inverse: '[cols(metric); len(y)]',
    solution: '[len(y); len(mu)]',
    root: '[len(mu); len(mu)]',
    noise: '1',
    count: '1',
  },
  let: {
    shrink: 'smooth(1/max(1, norm(metric*inverse*y)/2))',
    error: 'shrink*norm(metric*inverse*(y - solution*mu))',
    weight: 'shrink*norm(root*mu)',
    hasNews: 'smooth(count < 2*len(mu) || weight^2 > len(mu)/memory || error > 3*noise)',
  },
  outputs: {
    regressor: 'hasNews*shrink*mu',
    value: 'shrink*y',
    v: 'inverse*y',
    surprise: 'error/shrink',
    leverage: 'weight/shrink',
  },
  example: {
    inputs: {
      mu: '[1; sin(t)]',
      y: '2 + 3*sin(t)',
      inverse: '1',
      metric: '1',
      solution: '[2, 3]',
      root: '[0.01, 0; 0, 0.1]',
      noise: '0.01',
      count: '100',
    },
  },
});
