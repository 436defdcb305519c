/** What a second opinion on a run says. */

export interface OutputDifference {
  /** The largest in any row and element, and the time of that row. */
  difference: number;
  t: number;
  /** The output's largest magnitude in the second run. */
  size: number;
}

export interface EventDifference {
  block: string;
  name: string;
  /** How often it fired in the first run and in the second. */
  counts: [number, number];
  /** The largest between the times of its first firings, its second ones, and so on. */
  difference: number;
}

export interface Differences {
  /** The settings of the second run. */
  solver: string;
  rtol: number;
  atol: number;
  outputs: Record<string, OutputDifference>;
  events: EventDifference[];
  metrics: Record<string, number>;
}

/** How a run differs from a far tighter one, or why that is not known. */
export type Verification = Differences | { withheld: string };
