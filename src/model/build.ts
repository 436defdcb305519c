import type { Probe } from '../compiler/lower.js';
import type { Span } from '../compiler/plan.js';
import type { System } from '../compiler/system.js';
import type { Diagram } from '../diagram/diagram.js';
import type { Flattened } from '../diagram/flatten.js';
import type { Instance } from '../diagram/instance.js';
import type { Changes } from '../diagram/overrides.js';
import type { Unknown } from '../diagram/unknowns.js';
import type { Shape } from '../language/value.js';
import type { Program } from '../scheduler/machine/program.js';
import type { MetricPlan } from './metrics/plan.js';

export interface Directions {
  /** Each tangent is per `scale` of its unknown. */
  readonly each: readonly { unknown: Unknown; scale: number }[];
  /** The metrics as they are with another value of one. */
  metricsAt(unknown: Unknown, value: number): MetricPlan | undefined;
}

/** A diagram with one choice of settings, ready to run. */
export interface Build extends Omit<Flattened, 'root'> {
  /** A run does not need it, so for new numbers it is flattened only when it is asked for. */
  readonly root: () => Instance;
  /** As its user wrote it, and all that was asked of it. */
  readonly diagram: Diagram;
  readonly changes: Changes;
  readonly system: System;
  readonly program: Program;
  /** What is logged: the diagram's outputs, and the ports being watched. */
  readonly outputs: readonly Span[];
  /** What can be read but is not logged. */
  readonly ports: readonly Span[];
  /** Where each signal that a metric reads lies in a row. The measured ones end the row. */
  readonly probes: ReadonlyMap<Probe, Span>;
  readonly metrics: MetricPlan;
  readonly metricShapes: ReadonlyMap<string, Shape>;
  /** If its system carries tangents. */
  readonly directions?: Directions;
}
