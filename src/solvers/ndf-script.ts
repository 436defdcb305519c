/**
 * A step of the numerical differentiation formulas of orders 1 to 5 (Shampine and Reichelt, "The
 * MATLAB ODE Suite"), solved by Newton's method. `Ndf` gives it the matrix, the order and the step.
 */
import { MOST_ORDER } from './differences.js';
import { COMMON, registersNamed } from './method.js';
import type { Method } from './ode.js';
import { shortestStepIn } from './step-control.js';

// All by order.
const KAPPA = [0, -0.185, -1 / 9, -0.0823, -0.0415, 0, 0];
const GAMMA = [0, 1, 3 / 2, 11 / 6, 25 / 12, 137 / 60, 49 / 20];
const ALPHA = GAMMA.map((gamma, order) => (1 - KAPPA[order]) * gamma);
export const ERROR = GAMMA.map((gamma, order) => KAPPA[order] * gamma + 1 / (order + 1));

const MOST_ITERATIONS = 4;
/** Newton stops when its remaining error is this share of what the error test allows. */
const NEWTON_SHARE = 0.05;
/** Factors serve until c has changed by this share, or for this many steps. */
const STALE = { change: 0.3, factors: 20, jacobian: 50 };

/** How far the search for the next step has come. A step that is found waits until it is taken. */
export const SEARCH = { open: 0, found: 1, collapsed: 2 };

// `factored` is the c of the present factors, and `rate` how fast Newton last converged.
export const R = registersNamed(
  ...COMMON,
  ...(['spacing', 'order', 'rtol', 'isStarted', 'search', 'foundEnd', 'failures'] as const),
  ...(['error', 'evenSteps', 'taken', 'forcedLeft'] as const),
  ...(['factored', 'factorAge', 'jacobianAge', 'rate'] as const),
);

const upTo = (last: number) => Array.from({ length: last }, (_, i) => i + 1);
const lines = (indices: number[], line: (j: number) => string) => indices.map(line).join('\n');
const byOrder = (text: (order: number) => string) =>
  lines(upTo(MOST_ORDER), (order) => `if order == ${order} {\n ${text(order)} \n}`);

/** The backward differences of the state are d1, d2, ..., and after the step e1, e2, ... */
export const DIFFERENCES = upTo(MOST_ORDER + 2).map((j) => `d${j}`);

const sumOf = (order: number, weightOf: (j: number) => number) =>
  upTo(order)
    .map((j) => (weightOf(j) === 1 ? `d${j}` : `d${j}*${weightOf(j)}`))
    .join(' + ');

const PREDICT = `
  alpha = 1
  weight = 1
  ${byOrder(
    (order) => `
      alpha = ${ALPHA[order]}
      weight = ${ERROR[order]}
      history = ${sumOf(order, (j) => GAMMA[j] / ALPHA[order])}
      trial = ${sumOf(order, () => 1)} + x
      correction = 0`,
  )}`;

const newton = (evaluate: string) => `
  # With factors for another c, stiff components want 1/ratio and the others 1: this is between.
  damping = 2/(1 + c/factored)
  previous = inf
  iteration = 0
  while factored > 0 && iteration < ${MOST_ITERATIONS} {
    ${evaluate}
    evaluations += 1
    residual = c*residual - history - correction
    solve()
    moves = 0
    squares = 0
    update = damping*update
    trial = trial + update
    correction = correction + update
    moves += (update*scale)*(update*scale)
    squares += (correction*scale)*(correction*scale)
    moved = sqrt(moves/size)
    if iteration > 0 {
      rate = max(0.3*rate, moved/previous)
    }
    if moved*min(1, max(rate, abs(1 - damping))) <= ${NEWTON_SHARE}/weight {
      error = weight*sqrt(squares/size)
      break
    }
    if !(moved < 2*previous) {
      break
    }
    previous = moved
    iteration += 1
  }`;

const search = (evaluate: string) => `
  scale = 1/(atol + rtol*abs(x))
  failures = 0
  needsJacobian = jacobianAge >= ${STALE.jacobian}
  while search == ${SEARCH.open} {
    # Two even steps to a limit spare the history a sliver of a step.
    h = t + 1.01*spacing < limit && t + 2*spacing > limit ? (limit - t)/2 : spacing
    end = t + 1.01*h >= limit ? limit : t + h
    foundEnd = end
    if abs(end - t - spacing) > ${shortestStepIn('end')}/4 {
      respace(end - t)
    }
    ${PREDICT}
    c = spacing/alpha
    if needsJacobian {
      differentiate(end)
    }
    if needsJacobian || !(abs(c/factored - 1) <= ${STALE.change}) || factorAge >= ${STALE.factors} {
      factor(c)
    }
    error = inf
    ${newton(evaluate)}
    # If Newton fails on an old Jacobian, the same step is tried with a new one.
    needsJacobian = !(error < inf) && !needsJacobian
    if error <= 1 {
      search = ${SEARCH.found}
    } else {
      if !needsJacobian {
        reject()
      }
    }
  }`;

const differenceAfter = (order: number, j: number) =>
  `e${j} = ${j > order ? 0 : `d${j} + ${j === order ? 'correction' : `e${j + 1}`}`}`;

export const NDF: Method = {
  name: 'ndf',
  registers: R,
  slopes: upTo(MOST_ORDER).map((j) => `e${j}`),
  past: [...DIFFERENCES, 'trial', 'residual', 'history', 'correction', 'update', 'scale'],
  calls: ['respace', 'differentiate', 'factor', 'solve', 'reject', 'adapt'],
  // A limit bears on the last two steps before it.
  isReady: 'isStarted && t + 2.1*spacing < barrier',

  attempt: (derive, giveUp) => `
    if search == ${SEARCH.found} && foundEnd > limit {
      search = ${SEARCH.open}
    }
    if search == ${SEARCH.open} {
      ${search(derive('residual', 'end', 'trial'))}
    }
    rejections = failures
    if search == ${SEARCH.collapsed} {
      ${giveUp}
    }
    end = foundEnd
    h = end - t
    ${byOrder((order) => lines(upTo(MOST_ORDER).reverse(), (j) => differenceAfter(order, j)))}
    next = x + e1`,

  accept: `
    ${byOrder(
      (order) => `
        d${order + 2} = correction - d${order + 1}
        d${order + 1} = correction
        ${lines(upTo(order), (j) => `d${j} = e${j}`)}`,
    )}
    search = ${SEARCH.open}
    taken += 1
    forcedLeft = spacing > 100*${shortestStepIn('t')} ? 0 : forcedLeft
    evenSteps += 1
    factorAge += 1
    jacobianAge += 1
    if evenSteps > order {
      adapt()
    }`,

  dense: (base) => `
    w1 = part - 1
    ${lines(upTo(MOST_ORDER - 1), (j) => `w${j + 1} = w${j}*(part + ${j - 1})/${j + 1}`)}
    w1 = part
    between = ${upTo(MOST_ORDER)
      .map((j) => `e${j}*w${j}`)
      .join(' + ')} + ${base}`,
};
