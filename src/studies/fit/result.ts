import type { Diagram } from '../../diagram/diagram.js';
import type { Provenance } from '../../model/provenance.js';
import type { FittedLog } from './judgement.js';

export type { FittedLog };

export interface Fit {
  title: string;
  /** Only `converged` says that the values are at a minimum. */
  status: 'converged' | 'stalled' | 'interrupted';
  reason?: string;
  /** By path. Where several logs have a value each, a path ends in @1, @2, ... */
  values: Record<string, number>;
  /**
   * Standard errors: NaN on a bound or short of a minimum, infinite where the data leave it open.
   */
  errors: Record<string, number>;
  /** In the order of the values. */
  correlations: number[][];
  /** The weighted sum of squares, and the count of the values that it sums. */
  rss: number;
  rows: number;
  /** Groups that the data cannot tell apart. One alone has no effect. */
  inseparable: string[][];
  onBound: string[];
  logs: FittedLog[];
  /** How many searches there were, and how many came to this minimum. */
  starts: { made: number; agreeing: number };
  warnings: string[];
  provenance: Provenance;
  /** The diagram with the shared values written in, and its text otherwise as it was. */
  diagram(): Diagram;
}
