/** When a sampled block ticks, and when a stream block is fed. */
import type { Equation, StreamBlock } from '../diagram/definition.js';
import { refuse } from '../language/errors.js';
import { isNumbers, isScalar } from '../language/value.js';
import { bind, blaming, type Unit } from './cells.js';
import { structural } from './outline.js';
import type { StreamPlan, Timing } from './plan.js';

function fixed(unit: Unit, equation: Equation, what: string, mayBeZero: boolean): number {
  const bound = bind(unit, equation, what);
  const value = structural(bound);
  if (unit.assembly.isTunable?.(bound)) blaming(bound, () => refuse('a clock cannot change'));
  const number = isNumbers(value) && isScalar(value) ? value.data[0] : NaN;
  if (number < Infinity && (number > 0 || (mayBeZero && number === 0))) return number;
  const need = mayBeZero ? 'not negative' : 'positive';
  return blaming(bound, () => refuse(`must be one fixed number, finite and ${need}`));
}

export const timingOf = (
  unit: Unit,
  { period = 0, offset = 0 }: { period?: Equation; offset?: Equation },
  mayBeZero = false,
): Timing => ({
  period: fixed(unit, period, 'the period', mayBeZero),
  offset: fixed(unit, offset, 'the offset', true),
});

export function feedingOf(unit: Unit, on: StreamBlock['on']): StreamPlan['on'] {
  if (typeof on === 'string') return on;
  const timing = timingOf(unit, on, true);
  return timing.period === 0 ? 'step' : timing;
}
