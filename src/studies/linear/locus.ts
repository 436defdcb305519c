/** The poles of a diagram as a parameter changes. */
import type { Complex } from '../../lti/complex.js';
import type { Model } from '../../model/model.js';
import { linearize, type LinearizeOptions } from './linearize.js';
import type { Stability } from './model.js';

export interface LocusPoint {
  value: number;
  /** In the z-plane if there is a period. */
  poles: Complex[];
  period: number | null;
  verdict: Stability['verdict'];
}

/** Each value gets its own operating point, so the parameter may be any that `set` takes. */
export function rootLocus(
  model: Model,
  path: string,
  values: readonly number[],
  options: LinearizeOptions = {},
): LocusPoint[] {
  return values.map((value) => {
    const set = { ...options.set, [path]: value };
    const { poles, period, stability } = linearize(model, { ...options, set });
    return { value, poles, period, verdict: stability.verdict };
  });
}
