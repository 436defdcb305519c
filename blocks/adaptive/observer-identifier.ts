import { defineBlock, param } from '../../src/block-api.js';

export const observerIdentifier = defineBlock({
  type: 'observer-identifier',
  learns: true,
  summary: 'The identifier as published: a state observer on the vectorised plant.',
  about:
    'It gives the same mu, g and T as `identifier-filter` with `gradient-identifier`, which need ' +
    "far fewer states. Here theta = [vec(A'); vec(B')], and dx/dt = Y theta.",
  params: {
    km: param.positive({ default: 10, about: 'Filter pole in rad/s' }),
    ktheta: param.nonNegative({ default: 80, about: 'Learning rate' }),
    A0: param.matrix({ about: 'First estimate of A' }),
    B0: param.matrix({ about: 'First estimate of B' }),
    xhat0: param.vector({ default: 'zeros(rows(A0))', about: 'First estimate of the state' }),
  },
  inputs: ['x', 'u'],
  sizes: { A0: '[rows(B0); rows(B0)]', xhat0: 'rows(B0)', x: 'rows(B0)', u: 'cols(B0)' },
  states: {
    m: 'zeros(n, n*(n + d))',
    gamma: 'x - xhat0',
    xhat: 'xhat0',
    thetahat: "[vec(A0'); vec(B0')]",
  },
  let: {
    n: 'rows(B0)',
    d: 'cols(B0)',
    Y: "[kron(eye(n), x'), kron(eye(n), u')]",
    learning: "ktheta*m'*(x - xhat - gamma)",
  },
  derivatives: {
    m: 'Y - km*m',
    gamma: '-km*gamma',
    thetahat: 'learning',
    xhat: 'Y*thetahat + km*(x - xhat) + m*learning',
  },
  outputs: {
    mu: "[m[0, 0:n], m[0, n^2:n^2 + d]]'",
    g: 'm*thetahat + x - xhat - gamma',
    T: "[reshape(thetahat[0:n^2], n, n)', reshape(thetahat[n^2:], d, n)']",
  },
  example: { params: { A0: 0, B0: 2 }, inputs: { x: '1 - exp(-t)', u: '1' } },
});
