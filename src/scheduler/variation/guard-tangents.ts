/** How far each guard moves against its edges when the parameters change. */
import { LatchKind } from '../../compiler/ops.js';
import type { System } from '../../compiler/system.js';
import { intervalOf } from '../../language/scalar.js';
import type { Guard } from '../crossings/guard.js';
import type { Evaluator, Machine } from '../machine/machine.js';

export type Variation = NonNullable<System['variation']>;

/** The run has met something through which it cannot carry tangents. */
export class NoTangents extends Error {}

export class GuardTangents {
  /** For each direction, the tangent of each guard. The vector is reused. */
  readonly at: Evaluator;
  /** For each delay, how the times of the breaks in its history move. */
  readonly breaks: Map<number, Float64Array>[];
  private readonly positions: Map<number, number>;

  constructor(
    private readonly machine: Machine,
    private readonly variation: Variation,
  ) {
    this.at = machine.evaluator(variation.guardRoutine);
    this.positions = new Map(variation.guards.map((node, i) => [node, i]));
    this.breaks = Array.from({ length: variation.ownDelays }, () => new Map());
  }

  /** Whether it belongs to the diagram, and not to the twin of a delay. */
  isOwn({ latch: { kind, extent } }: Guard): boolean {
    return kind !== LatchKind.delay || extent < this.variation.ownDelays;
  }

  /** Where a guard's tangent stands in what `at` gives. */
  indexOf({ latch }: Guard, direction: number): number {
    return direction * this.positions.size + (this.positions.get(latch.guard) as number);
  }

  ofEdge({ latch: { kind, extent } }: Guard, edge: number, direction: number): number {
    if (kind === LatchKind.delay) return this.breaks[extent].get(edge)?.[direction] ?? 0;
    const { memory } = this.machine;
    const table = kind < 0 ? undefined : this.variation.places[direction].get(kind);
    if (table === undefined) return 0;
    return memory[table + intervalOf(memory.subarray(kind, kind + extent), edge)];
  }
}
