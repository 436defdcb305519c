import { Auto } from './auto.js';
import { DOPRI5, Dopri5 } from './dopri5.js';
import { Esdirk } from './esdirk.js';
import { FIXED_STEP, FixedStep } from './fixed-step.js';
import { NDF } from './ndf-script.js';
import type { Method, Ode, Solver, SolverOptions, Work } from './ode.js';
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
  rk4: (...parts: Parts): Solver => new FixedStep(FIXED_STEP.rk4, ...parts),
  euler: (...parts: Parts): Solver => new FixedStep(FIXED_STEP.euler, ...parts),
};

export const isFixedStep = (name: string): name is keyof typeof FIXED_STEP => name in FIXED_STEP;

const METHODS: Record<keyof typeof SOLVERS, readonly Method[]> = {
  auto: [DOPRI5, NDF],
  dopri5: [DOPRI5],
  odex: [],
  stiff: [NDF],
  esdirk: [],
  rk4: [FIXED_STEP.rk4],
  euler: [FIXED_STEP.euler],
};

/** The methods that a solver may need compiled. Equal lists are one. */
export const methodsFor = (name: keyof typeof SOLVERS, states: number) =>
  METHODS[states === 0 ? 'euler' : name];

/** With no state there is nothing to integrate, and a step goes as far as it may. */
export function solverFor(name: keyof typeof SOLVERS, ...[ode, options, work]: Parts): Solver {
  if (ode.size > 0) return SOLVERS[name](ode, options, work);
  return SOLVERS.euler(ode, { ...options, step: options.stop - options.start }, work);
}
