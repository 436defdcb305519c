import { Auto } from './auto.js';
import { DOPRI5, Dopri5 } from './dopri5.js';
import { Esdirk } from './esdirk.js';
import type { Method } from './explicit.js';
import { FIXED_STEP, FixedStep } from './fixed-step.js';
import type { Ode, Solver, SolverOptions, Work } from './ode.js';
import { Odex } from './odex.js';
import { Stiff } from './stiff.js';

type Parts = [ode: Ode, options: SolverOptions, work: Work];

export const SOLVERS = {
  auto: (...parts: Parts): Solver => new Auto(...parts),
  dopri5: (...parts: Parts): Solver => new Dopri5(...parts),
  odex: (...parts: Parts): Solver => new Odex(...parts),
  stiff: (...parts: Parts): Solver => new Stiff(...parts),
  /** Not one that a diagram can name. */
  esdirk: (...parts: Parts): Solver => new Esdirk(...parts),
  rk4: (...parts: Parts): Solver => new FixedStep(...parts),
  euler: (...parts: Parts): Solver => new FixedStep(...parts),
};

export const isFixedStep = (name: string): name is keyof typeof FIXED_STEP => name in FIXED_STEP;

/** The method that a solver needs compiled, if any. */
export function methodFor(name: keyof typeof SOLVERS, states: number): Method | undefined {
  if (states === 0) return FIXED_STEP.euler;
  if (isFixedStep(name)) return FIXED_STEP[name];
  return name === 'auto' || name === 'dopri5' ? DOPRI5 : undefined;
}

/** With no state there is nothing to integrate, and a step goes as far as it may. */
export function solverFor(name: keyof typeof SOLVERS, ...[ode, options, work]: Parts): Solver {
  if (ode.size > 0) return SOLVERS[name](ode, options, work);
  return SOLVERS.euler(ode, { ...options, step: options.stop - options.start }, work);
}
