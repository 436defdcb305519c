/** The poles and zeros of a system that may have delays, and then has them without end. */
import { distance, modulus, type Complex } from './complex.js';
import { finite, HIGHEST_ORDER, MOST_REGISTERS, registersOf } from './finite.js';
import { continuous, polesOf } from './poles.js';
import { DelayLoops } from './stability.js';
import { coreOf, stateMatrixOf, type System } from './system.js';
import { zerosOf } from './zeros.js';

const LOWEST_ORDER = 4;
/** Two approximations that place a root this near each other have found a true one. */
const AGREEMENT = 1e-6;

export const needsPade = (system: System) => registersOf(system) > MOST_REGISTERS;

/** An order of Pade's approximation that holds wherever the loops through the delays have gain. */
export function orderFor(system: System): number {
  const turn = new DelayLoops(system).reach * Math.max(...system.delays);
  return Math.min(LOWEST_ORDER + Math.ceil(0.6 * turn), HIGHEST_ORDER);
}

/** Those that two orders agree on: the nearest to the origin, and none that an order made up. */
function agreed(system: System, rootsOf: (rational: System) => Complex[]): Complex[] {
  if (!needsPade(system)) return rootsOf(finite(system, 0).system);
  const order = orderFor(system) + 6;
  const [rough, fine] = [order, order + 4].map((each) => rootsOf(finite(system, each).system));
  const placed = (root: Complex) => continuous(root, system.period);
  const isNear = (a: Complex, b: Complex) =>
    distance(a, b) === 0 || distance(placed(a), placed(b)) <= AGREEMENT * modulus(placed(a));
  return fine.filter((root) => {
    const match = rough.findIndex((other) => isNear(root, other));
    return match >= 0 && rough.splice(match, 1);
  });
}

export const truePoles = (system: System) =>
  agreed(system, (rational) => polesOf(stateMatrixOf(rational), rational.period));

export const trueZeros = (system: System) =>
  agreed(coreOf(system), (rational) => zerosOf(rational).zeros);
