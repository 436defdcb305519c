import { defineBlock, param } from '../../src/block-api.js';

export const orderParam = param.whole({ about: "The degree of the plant's denominator" });

export const outputStates = defineBlock({
  type: 'output-states',
  summary: 'Stands in for the state of a plant of which only the output y is measured.',
  about:
    'x holds u after 1 to order - 1 lags, then y, and then y after as many. For a minimum-phase ' +
    "plant, some u = Kx' x + Kr r matches any model of its relative degree.",
  params: { order: orderParam, km: param.positive({ about: 'Pole of the lags in rad/s' }) },
  inputs: ['y', 'u'],
  sizes: { y: '1', u: '1' },
  requires: { 'order >= 1': 'the order must be 1 or more' },
  build: ({ order }) =>
    order < 2
      ? { outputs: { x: 'y' } }
      : {
          states: { fromU: 'zeros(order - 1)', fromY: 'zeros(order - 1)' },
          derivatives: {
            fromU: 'km*([u; fromU][0:order - 1] - fromU)',
            fromY: 'km*([y; fromY][0:order - 1] - fromY)',
          },
          outputs: { x: '[fromU; y; fromY]' },
        },
  face: { math: 'x = [u_f; y; y_f]' },
  example: { params: { order: 2, km: 5 }, inputs: { y: '1 - exp(-t)', u: '1' } },
});
