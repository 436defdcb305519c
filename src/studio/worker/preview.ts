import type { LoggedEvent, Result, Shape, Step } from '../../index.js';
import { sizeOf, toSample } from '../../language/value.js';

const MOST_ROWS = 2000;
const MOST_EVENTS = 1000;

/** Some of a run's rows as they come, to draw before there is a result. */
export class Preview {
  private readonly steps: Step[] = [];
  private readonly events: LoggedEvent[] = [];
  private stride = 1;
  private count = 0;

  constructor(
    private readonly shapes: Readonly<Record<string, Shape>>,
    private readonly metricShapes: Readonly<Record<string, Shape>>,
  ) {}

  add(step: Step): void {
    this.events.push(...step.events.slice(0, MOST_EVENTS - this.events.length));
    if (this.count++ % this.stride !== 0) return;
    if (this.steps.push(step) <= MOST_ROWS) return;
    this.steps.splice(0, Infinity, ...this.steps.filter((_, row) => row % 2 === 0));
    this.stride *= 2;
  }

  /** The parts of a result that plots read. Metrics are not known yet. */
  soFar(): Result {
    const { steps, shapes, events } = this;
    const signals = Object.keys(shapes).map((name) => [
      name,
      Float64Array.from(steps.flatMap((step) => [step.signals[name]].flat(2))),
    ]);
    const metrics = Object.entries(this.metricShapes).map(([name, shape]) => [
      name,
      toSample(shape, new Float64Array(sizeOf(shape)).fill(NaN)),
    ]);
    return {
      t: Float64Array.from(steps, ({ t }) => t),
      signals: Object.fromEntries(signals),
      metrics: Object.fromEntries(metrics),
      shapes,
      events,
    } as Result;
  }
}
