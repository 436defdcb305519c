import { defineBlock, param } from '../../src/block-api.js';

export const smoothFilter = defineBlock({
  type: 'smooth-filter',
  summary: "A regression y = T mu for what the plant does beyond Am, a load and an actuator's lag.",
  about:
    'Each signal passes three lags. y is the filtered dx/dt - Am x. mu holds the filtered 1, ' +
    'du/dt/km, d²u/dt²/km², x and u. When `restart` turns true the filter forgets its past.',
  params: {
    Am: param.matrix({ about: "The reference model's state matrix" }),
    km: param.positive({ default: 10, about: 'Pole of the lags in rad/s' }),
  },
  inputs: ['x', 'u', 'r'],
  optionalInputs: { restart: 0 },
  sizes: { Am: '[rows(Am); rows(Am)]', x: 'rows(Am)', u: 'len(u)', r: 'len(u)', restart: '1' },
  states: {
    origin: 'x',
    first: 'zeros(len(x) + 2*len(u) + 1)',
    second: 'zeros(len(x) + 2*len(u) + 1)',
    third: 'zeros(len(x) + 2*len(u) + 1)',
  },
  let: {
    n: 'len(x)',
    m: 'len(x) + len(u)',
    slope: 'second - third',
    bend: 'first - 2*second + third',
    one: 'third[m + len(u)]',
    xf: 'third[0:n] + one*origin',
  },
  derivatives: {
    first: 'km*([x - origin; u; r; 1] - first)',
    second: 'km*(first - second)',
    third: 'km*slope',
  },
  outputs: {
    mu: '[one; slope[n:m]; bend[n:m]; xf; third[n:m]]',
    y: 'km*slope[0:n] - Am*xf',
    xf: 'xf',
    uf: 'third[n:m]',
    rf: 'third[m:m + len(u)]',
  },
  events: {
    restart: { when: 'restart != 0', set: { origin: 'x', first: 0, second: 0, third: 0 } },
  },
  face: { text: 'low-pass' },
  example: { params: { Am: -2 }, inputs: { x: '1 - exp(-t)', u: '1', r: '1' } },
});
