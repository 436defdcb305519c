/**
 * The derivatives of a run's metrics. The run leaves its measured signals with their tangents, and
 * the metrics are worked out again from signals that are moved a little along those. No solver has
 * a part in that, so the step can be as short as rounding allows.
 */
import { sizeOf, type Numbers } from '../../language/value.js';
import type { Run } from '../../scheduler/run.js';
import { NoTangents } from '../../scheduler/variation/guard-tangents.js';
import type { Moved } from '../../scheduler/variation/shifts.js';
import type { Build, Directions } from '../build.js';
import { metricsFrom } from '../metrics/metrics.js';
import type { MetricPlan, Reading } from '../metrics/plan.js';
import type { Teller } from '../metrics/readings.js';
import { REDUCERS } from '../metrics/reducers.js';
import { PieceLog, STEP, stepFor, SummedReading } from './summed-reading.js';

/** Some values, and then their tangents for each direction. */
interface Moment {
  readonly t: number;
  readonly values: Float64Array;
}

/** A reading as it would be after `step` along a direction, and the longest step that suits it. */
interface Movable {
  longestStep(direction: number): number;
  moved(direction: number, step: number, reading: Reading): Teller;
}

export class MetricTangents {
  readonly pieces: PieceLog;
  private readonly instants = new Map<number, Pick<Moved, 'shift' | 'measures'>>();
  private readonly firstEvents = new Map<Reading, Moment>();
  private rates?: Moment;
  private firstRow?: Moment;
  private lastTime = NaN;
  /** Of a row and of what is measured, without their tangents. */
  private readonly widths: { row: number; measures: number };

  constructor(
    private readonly run: Run,
    private readonly build: Build,
    private readonly directions: Directions,
  ) {
    const { log, measures } = build.system;
    const copies = directions.each.length + 1;
    this.widths = { row: log.roots.length / copies, measures: measures.roots.length / copies };
    this.pieces = new PieceLog(this.widths.measures, copies - 1);
    run.shifts?.moved.subscribe(({ t, shift, measures, rates }) => {
      if (build.metrics.readings.length > 0) this.instants.set(t, { shift, measures });
      if (run.journal.events.length > 0) this.rates = { t, values: rates().slice() };
    });
    run.outlet.rowBatches.subscribe(({ count, times, values }) => {
      this.firstRow ??= { t: times[0], values: values.slice(0, log.roots.length) };
      this.lastTime = times[count - 1];
    });
    run.outlet.events.subscribe(({ t, block, name, values }) => {
      for (const reading of build.metrics.readings) {
        const isMeant = reading.event?.name === name && reading.event.blocks.has(block);
        if (isMeant && !this.firstEvents.has(reading))
          this.firstEvents.set(reading, this.following(t, values));
      }
    });
  }

  /** For each direction, by the metrics' paths. `tellers` give the readings of the run itself. */
  results(tellers: readonly Teller[]): Map<string, Numbers>[] {
    const { build, directions } = this;
    if (build.metrics.metrics.length === 0) return directions.each.map(() => new Map());
    if (this.pieces.isFull)
      throw new NoTangents('the run has too many steps to keep for its metrics');
    const movables = build.metrics.readings.map((each, i) => this.movable(each, tellers[i]));
    const metricsAfter = (plan: MetricPlan, direction: number, step: number) => {
      const moved = movables.map((each, i) => each.moved(direction, step, plan.readings[i]));
      return metricsFrom(plan, moved, build.probes, build.metricShapes);
    };
    const here = metricsAfter(build.metrics, 0, 0);
    return directions.each.map(({ unknown, scale }, direction) => {
      const { value } = unknown;
      let step = Math.min(...movables.map((each) => each.longestStep(direction)));
      const isRead = build.metrics.readsParameters;
      if (isRead || step === Infinity) step = Math.min(step, STEP);
      let plan: MetricPlan | undefined = build.metrics;
      if (isRead) {
        step = (value + step * scale - value) / scale;
        plan = directions.metricsAt(unknown, value + step * scale);
        plan ??= directions.metricsAt(unknown, value + (step = -step) * scale);
      }
      if (!plan || step === 0) throw new NoTangents('a metric cannot be worked out beside it');
      const there = metricsAfter(plan, direction, step);
      return new Map(
        [...here].map(([path, numbers]) => {
          const { data } = there.get(path) as Numbers;
          const slopes = numbers.data.map((before, i) => (data[i] - before) / (step * scale));
          return [path, { ...numbers, data: slopes }];
        }),
      );
    });
  }

  /** The logged signals at an instant, with tangents that follow it as its time moves. */
  private following(t: number, logged: Float64Array): Moment {
    const { row } = this.widths;
    const values = logged.slice();
    const rates = this.rates?.t === t ? this.rates.values : undefined;
    this.instants.get(t)?.shift?.forEach((shift, k) => {
      rates?.forEach((rate, i) => shift !== 0 && (values[(k + 1) * row + i] += rate * shift));
    });
    return { t, values };
  }

  private movable(reading: Reading, own: Teller): Movable {
    const span = reading.probe && this.build.probes.get(reading.probe);
    const [offset, size] = span ? [span.offset, sizeOf(span.shape)] : [0, 0];
    if (REDUCERS.has(reading.name)) return this.summed(reading, offset, size);
    const moment = reading.event ? this.firstEvents.get(reading) : this.lastRow();
    if (!moment || !(span || reading.name === 'eventTime'))
      return { longestStep: () => Infinity, moved: () => own };
    const { t, values } = moment;
    const part = (copy: number) => values.subarray(copy * this.widths.row + offset).slice(0, size);
    const now = span ? part(0) : Float64Array.of(t);
    const tangentOf = (k: number) => (span ? part(k + 1) : Float64Array.of(this.shiftAt(t, k)));
    return {
      longestStep: (k) => stepFor(largest(now), largest(tangentOf(k))),
      moved: (k, step) => () => tangentOf(k).map((tangent, i) => now[i] + (step && step * tangent)),
    };
  }

  private lastRow(): Moment {
    const { lastTime, run } = this;
    const isStopped = run.t < run.simulation.stop;
    return isStopped
      ? this.following(lastTime, run.outlet.lastRow)
      : { t: lastTime, values: run.outlet.lastRow };
  }

  private shiftAt(t: number, direction: number): number {
    return this.instants.get(t)?.shift?.[direction] ?? 0;
  }

  private summed({ name }: Reading, place: number, size: number): Movable {
    const { widths, pieces } = this;
    const offset = place - (widths.row - widths.measures);
    const column = this.build.system.plan.measured.columns.findIndex((c) => c.offset === offset);
    const shifts = new Map([...this.instants].map(([t, { measures }]) => [t, measures[column]]));
    const endOf = ({ t, values }: Moment) => ({
      t,
      parts: Array.from({ length: pieces.directions + 1 }, (_, copy) =>
        values.subarray(copy * widths.row + place, copy * widths.row + place + size),
      ),
    });
    const ends = [endOf(this.firstRow as Moment), endOf(this.lastRow())] as const;
    return new SummedReading(name, pieces, { offset, size, ends, shifts }, this.run.simulation);
  }
}

const largest = (values: Float64Array) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
