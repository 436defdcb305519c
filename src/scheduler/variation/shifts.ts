/**
 * Carries tangents across instants whose times move with the parameters. If an instant comes later
 * by dt, a state keeps its old slope for that much longer, so its tangent jumps by the difference.
 */
import { Subject, type Observable } from 'rxjs';
import type { Simulation } from '../../diagram/simulation.js';
import { sizeOf } from '../../language/value.js';
import { rounded } from '../../language/wording.js';
import type { Latches } from '../crossings/latches.js';
import type { Dynamics } from '../dynamics.js';
import type { Events } from '../instants/events.js';
import type { Evaluator, Machine } from '../machine/machine.js';
import { causesAt, supposing, type Cause } from './causes.js';
import { GuardTangents, NoTangents, type Variation } from './guard-tangents.js';
import { SlidingTangents } from './sliding-tangents.js';

/** The derivatives of a time, one for each direction. Undefined if it stands still. */
export type Shift = Float64Array | undefined;

export interface Moved {
  readonly t: number;
  /** That of its events. */
  readonly shift: Shift;
  /** That of the jump in each measured signal. */
  readonly measures: readonly Shift[];
  /** The rate of each logged signal just after it. */
  rates(): Float64Array;
}

/** The slopes of the states, and then each signal whose jumps must be told apart. */
type View = Float64Array[];

/** A change below this, of a signal's size and of `atol`, is no jump. */
const SLIGHT = { size: 1e-5, atol: 1e-3 };

export class Shifts {
  private readonly subject = new Subject<Moved>();
  /** Each instant whose time moves, once it has settled and before its events are passed on. */
  readonly moved: Observable<Moved> = this.subject;
  private readonly guards: GuardTangents;
  private readonly sliding: SlidingTangents;
  private readonly size: number;
  private readonly slope: Float64Array;
  private readonly lines: Evaluator[];
  private readonly measures: Evaluator;
  private readonly rates: ReturnType<Dynamics['ratesOf']>;
  /** `supposed` is what each cause does on its own, where several meet. */
  private present?: { causes: Cause[]; before: View; supposed?: View[]; mark: string };

  constructor(
    private readonly machine: Machine,
    private readonly variation: Variation,
    private readonly dynamics: Dynamics,
    private readonly latches: Latches,
    private readonly events: Events,
    private readonly simulation: Simulation,
  ) {
    const { delays, measures } = machine.system;
    this.guards = new GuardTangents(machine, variation);
    this.sliding = new SlidingTangents(machine, dynamics, this.guards, variation.count, simulation);
    this.size = dynamics.size / (variation.count + 1);
    this.slope = dynamics.vector();
    this.lines = delays
      .slice(0, variation.ownDelays)
      .map((line) => dynamics.evaluator(line.record));
    this.measures = dynamics.evaluator(measures);
    this.rates = dynamics.ratesOf(variation.rateRoutine);
  }

  /** Before anything has changed. `isDue` if a tick or a script has a part in this instant. */
  arrive(t: number, x: Float64Array, isDue: boolean): void {
    const { latches, variation } = this;
    const point = { t, x, start: this.simulation.start };
    const all = causesAt(point, latches, this.guards, variation.count);
    const causes = all.filter(({ shift }) => shift.some((each) => each !== 0));
    if (causes.length === 0) return;
    const isAlone = all.length === 1 && !isDue;
    const view = () => this.view(t, x, !isAlone);
    const before = view();
    const supposed = isAlone
      ? undefined
      : causes.map((cause) => supposing(cause, all, point, latches, view));
    this.present = { causes, before, supposed, mark: this.mark() };
    if (!isAlone) return;
    this.machine.memory.set(before[0], variation.slopes);
    this.machine.memory.set(causes[0].shift, variation.shifts);
  }

  /** Once it has settled. */
  depart(t: number, x: Float64Array): void {
    if (this.present) this.carry(t, x, this.present);
    this.present = undefined;
    if (this.dynamics.isSliding) this.sliding.project(t, x);
  }

  private carry(t: number, x: Float64Array, present: NonNullable<Shifts['present']>): void {
    const { causes, before, supposed, mark } = present;
    const { machine, variation, size, lines } = this;
    machine.memory.fill(0, variation.shifts, variation.shifts + variation.count);
    const after = this.view(t, x, supposed !== undefined);
    const together = () =>
      new NoTangents(`jumps that it moves apart come together at t = ${rounded(t)}`);
    if (supposed && mark !== this.mark()) throw together();
    causes.forEach(({ shift }, c) => {
      const [slopes] = supposed?.[c] ?? after;
      for (let i = 0; i < size; i++) {
        const jump = before[0][i] - slopes[i];
        if (jump === 0) continue;
        machine.hasJumped = true;
        for (let k = 0; k < shift.length; k++) x[(k + 1) * size + i] += jump * shift[k];
      }
    });

    const shiftOf = (signal: number): Shift => {
      if (!supposed) return causes[0].shift;
      const c = supposed.findIndex((view) => this.differ(view[signal], before[signal]));
      if (c >= 0 && this.differ(supposed[c][signal], after[signal])) throw together();
      return causes[c]?.shift;
    };
    this.guards.breaks.forEach((breaks, line) => {
      const shift = shiftOf(1 + line);
      if (shift) breaks.set(t, shift);
    });
    this.subject.next({
      t,
      shift: supposed ? undefined : causes[0].shift,
      measures: machine.system.plan.measured.columns.map((_, i) => shiftOf(1 + lines.length + i)),
      rates: () => this.rates(t, x, this.slope),
    });
  }

  private view(t: number, x: Float64Array, withSignals: boolean): View {
    this.dynamics.derivatives(t, x, this.slope);
    const view = [this.slope.slice(0, this.size)];
    if (!withSignals) return view;
    const measured = this.measures(t, x);
    const { columns } = this.machine.system.plan.measured;
    return [
      ...view,
      ...this.lines.map((line) => line(t, x).slice(0, -1)),
      ...columns.map(({ offset, shape }) => measured.slice(offset, offset + sizeOf(shape))),
    ];
  }

  /** It changes when something happens whose cause cannot be told by supposing. */
  private mark(): string {
    return `${this.events.count} ${this.dynamics.sliding.surfaces.map(({ guard }) => guard.index)}`;
  }

  private differ(a: Float64Array, b: Float64Array): boolean {
    const least = SLIGHT.atol * this.simulation.atol;
    return a.some((value, i) => Math.abs(value - b[i]) > SLIGHT.size * Math.abs(value) + least);
  }
}
