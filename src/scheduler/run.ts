/** One run of a compiled diagram: the step loop, and the observables that it drives. */
import { Subject, type Observable } from 'rxjs';
import type { System } from '../compiler/system.js';
import type { Simulation } from '../diagram/simulation.js';
import { listed } from '../language/wording.js';
import { isFixedStep } from '../solvers/index.js';
import { noWork } from '../solvers/ode.js';
import { isFiniteVector } from '../solvers/step-control.js';
import { toleranceAt } from '../solvers/time.js';
import { Agenda } from './instants/agenda.js';
import { blameCollapse, blameFastest, blameValue, NoValue } from './blame.js';
import { Delays } from './delays/delays.js';
import { Dynamics } from './dynamics.js';
import { Failure } from './failure.js';
import { Instants } from './instants/instants.js';
import { Integration } from './integration.js';
import { Journal, type LoggedEvent } from './journal.js';
import { Latches } from './crossings/latches.js';
import { LoopSolver } from './machine/loops.js';
import { Machine } from './machine/machine.js';
import { Pace } from './pace.js';
import type { Program } from './machine/program.js';
import { Rows } from './rows.js';
import { Scanner } from './crossings/scanner.js';
import { Stride } from './stride.js';

/** The logged signals at a time. `values` is reused, so copy what you keep. */
export interface Row {
  readonly t: number;
  readonly values: Float64Array;
}

/** Then the caller gets a turn. */
const STEPS_IN_A_HURRY = 2000;

export class Run {
  /** How far the run has come. */
  t: number;
  /** The state at `t`. */
  readonly x: Float64Array;
  hasBegun = false;
  isOver = false;
  readonly work = noWork();
  readonly journal = new Journal();
  readonly machine: Machine;

  private readonly rowSubject = new Subject<Row>();
  private readonly stepSubject = new Subject<Row>();
  private readonly eventSubject = new Subject<Row & LoggedEvent>();
  readonly rows: Observable<Row> = this.rowSubject;
  /** The end of each accepted step, and each instant. */
  readonly steps: Observable<Row> = this.stepSubject;
  /** Each with the signals as they are once its instant has settled. */
  readonly events: Observable<Row & LoggedEvent> = this.eventSubject;

  readonly dynamics: Dynamics;
  private readonly integration: Integration;
  private readonly delays: Delays;
  private readonly loops: LoopSolver[];
  readonly latches: Latches;
  private readonly scanner: Scanner;
  private readonly instants: Instants;
  private readonly grid: Rows;
  private readonly pace: Pace;
  private readonly stride?: Stride;
  private readonly longestStep: number;
  private readonly log: (t: number, x: Float64Array) => Float64Array;
  private readonly agenda = new Agenda();
  private lastInstant = -Infinity;
  private stepAfterCrossing = Infinity;
  private lastRow = -Infinity;
  private rowTolerance = 0;
  private isClosed = false;

  constructor(
    system: System,
    program: Program,
    readonly simulation: Simulation,
  ) {
    const { start, stop, maxStep } = simulation;
    const machine = (this.machine = new Machine(system, program));
    const dynamics = (this.dynamics = new Dynamics(machine));
    this.t = this.journal.t = start;
    (this.x = dynamics.vector()).set(system.plan.x0);
    this.integration = new Integration(machine, dynamics, simulation, this.work);
    const { stateAt } = this.integration;
    this.delays = new Delays(machine, dynamics.sliding, simulation, stateAt);
    this.loops = system.loops.map((loop) => new LoopSolver(machine, loop));
    this.latches = new Latches(machine, dynamics, this.delays.histories, simulation);
    this.scanner = new Scanner(this.latches, stateAt, stop - start);
    this.instants = new Instants(machine, this.latches, dynamics.sliding, simulation, this.journal);
    this.grid = new Rows(simulation);
    this.pace = new Pace(simulation);
    this.stride = Stride.of(machine, this.instants.clocks, simulation, this.work);
    this.longestStep = isFixedStep(simulation.solver) && dynamics.size > 0 ? Infinity : maxStep;
    this.log = dynamics.sliding.evaluator(system.log);

    machine.host = (kind, index, args, results) => {
      const { memory } = machine;
      if (kind === 'loop') this.loops[index].solve(args, results);
      else if (kind === 'function') machine.functions[index].call(args, results);
      else if (kind === 'functionTangent') machine.functions[index].differentiate(args, results);
      else if (kind === 'loopTangent') this.loops[index].solveTangent(args, results);
      else
        this.delays.histories[index].read(
          memory[args],
          memory[args + 1],
          memory,
          results,
          kind === 'delaySlope',
        );
    };
  }

  /** Does the first instant, or one step that ends no later than `until`. Throws a `Failure`. */
  advance(until = Infinity): void {
    try {
      if (this.hasBegun) this.step(until);
      else this.begin();
      this.publish();
    } catch (error) {
      this.isOver = true;
      this.publishEvents(new Float64Array(this.machine.system.log.roots.length).fill(NaN));
      throw error;
    }
  }

  /**
   * Makes a change to held values at `t`, before all else that is due then; at once if `t` has
   * come.
   */
  schedule(t: number, change: () => void): void {
    this.agenda.add(t, change);
    if (!this.hasBegun || this.isOver || t > this.t + toleranceAt(this.t, this.simulation.start))
      return;
    this.happen();
    this.publish();
  }

  /** Brings comparisons up to date after `x` was changed from outside. Nothing fires. */
  resettle(): void {
    this.latches.settle(this.t, this.x);
  }

  /** The logged signals at the present time. */
  signals(): Float64Array {
    return this.logged(this.t, this.x);
  }

  /** Gives the memory back. Nothing may be read afterwards. */
  close(): void {
    if (this.isClosed) return;
    this.isOver = this.isClosed = true;
    for (const stream of this.instants.streams) stream.close();
    for (const subject of [this.rowSubject, this.stepSubject, this.eventSubject])
      subject.complete();
    this.machine.release();
  }

  private begin(): void {
    this.hasBegun = true;
    this.happen();
    this.integration.restart(this.t, this.x);
  }

  private step(until: number): void {
    const { integration, simulation, instants, latches, x } = this;
    const { start, stop } = simulation;
    const other = Math.min(instants.nextStreamTick, latches.deadline, this.agenda.next);
    const goal = Math.min(until, stop);
    if (this.stride && !this.stepSubject.observed) this.hurry(this.stride, Math.min(other, goal));
    const due = Math.min(other, instants.nextClockTick);
    const limit = due < goal - toleranceAt(goal, start) ? due : goal;
    const reached = this.integrate(limit);
    const crossing = this.scanner.scan(this.t, reached);
    if (
      integration.hasHopped &&
      crossing === undefined &&
      !(integration.isOffEdge && this.t === this.lastInstant)
    )
      throw this.collapse();

    // What has just crossed may soon do so again, and a far longer step could miss all between.
    if (crossing !== undefined && this.longestStep < Infinity) {
      this.stepAfterCrossing =
        1.7 *
        Math.max(
          this.scanner.window,
          crossing - this.lastInstant,
          1e3 * toleranceAt(crossing, start),
        );
    }

    const end = crossing ?? reached;
    const tolerance = toleranceAt(end, start);
    const isInstant =
      crossing !== undefined ||
      integration.hasHopped ||
      (end + tolerance >= stop && latches.curved.length > 0) ||
      due <= end + tolerance ||
      instants.streams.some((stream) => stream.followsSteps && !stream.isDone);
    // A row that only rounding keeps from an instant belongs after it.
    this.rowTolerance = isInstant || end + tolerance >= goal ? tolerance : 0;
    while (this.grid.next < end - this.rowTolerance) {
      const t = (this.journal.t = this.grid.take());
      this.rowSubject.next({ t, values: this.logged(t, integration.stateAt(t)) });
      this.lastRow = t;
    }
    x.set(integration.stateAt(end));
    this.t = this.journal.t = end;
    this.delays.reached(end, x);
    for (const loop of this.loops) loop.accept();

    const complaint = this.pace.judge(
      end,
      this.work.steps,
      !isInstant && this.dynamics.sliding.surfaces.length > 0,
    );
    if (complaint && latches.next && latches.deadline <= end + tolerance)
      throw new Failure(latches.next.block, complaint);
    if (complaint) throw blameFastest(this.machine, simulation, end, x, complaint);
    if (isInstant) this.happen();
  }

  /** Takes the plain steps before `barrier` in strides, with the rows that fall on their ends. */
  private hurry(stride: Stride, barrier: number): void {
    const { grid, x, work } = this;
    const from = this.t;
    const lastStep = Math.min(work.steps + STEPS_IN_A_HURRY, this.simulation.maxSteps);
    for (let isAtRow = true; isAtRow;) {
      const t = stride.take(this.t, x, grid.next, barrier, lastStep - work.steps);
      this.t = this.journal.t = t;
      isAtRow = grid.next <= t + toleranceAt(t, this.simulation.start) && t > from;
      if (isAtRow)
        this.rowSubject.next({ t: (this.lastRow = grid.take()), values: this.log(t, x) });
    }
    if (this.t === from) return;
    this.machine.hasJumped = true;
    this.integration.resume(this.t, x);
  }

  /** Makes the state known up to a time no later than `limit`, and gives that time. */
  private integrate(limit: number): number {
    const { integration, delays, t } = this;
    for (;;) {
      const isFresh = integration.known <= t;
      if (isFresh) {
        const bound = Math.min(
          t + Math.min(this.longestStep, this.stepAfterCrossing),
          delays.reach(t),
        );
        this.stepAfterCrossing = Infinity;
        if (!integration.step(bound + (bound - t) / 1000 < limit ? bound : limit, this.mend))
          throw this.collapse();
      }
      const reached = Math.min(integration.known, limit);
      if (delays.record(t, reached)) return reached;
      integration.restart(t, this.x);
      this.work.rejected++;
    }
  }

  private readonly mend = (evaluate: () => Float64Array) =>
    this.latches.mended(evaluate, this.t, this.x);

  private collapse(): Error {
    return blameCollapse(this.machine, this.simulation, this.t, this.x, this.dynamics.vector());
  }

  private happen(): void {
    const { t, x, latches } = this;
    if (this.lastInstant > -Infinity) latches.arrive(t, x);
    if (!this.integration.hasHopped || !this.integration.isOffEdge) this.lastInstant = t;
    // A parameter is not among the held values that the solver watches.
    if (this.agenda.apply(t + toleranceAt(t, this.simulation.start))) this.machine.hasJumped = true;
    this.instants.happen(t, x);
    if (this.delays.addBreaks(t, x)) latches.settle(t, x);
    this.integration.resume(t, x);
  }

  /** Passes on what there is to see at the present time. */
  private publish(): void {
    const { t, grid, simulation } = this;
    const tolerance = toleranceAt(t, simulation.start);
    const isLast = this.instants.events.isStopping || t + tolerance >= simulation.stop;
    const isRow = grid.next <= t + this.rowTolerance;
    if (!(isRow || isLast || this.journal.events.length > 0 || this.stepSubject.observed)) return;
    const values = this.logged(t, this.x);
    this.publishEvents(values);
    if (isRow || (isLast && t > this.lastRow))
      this.rowSubject.next({ t: (this.lastRow = isRow ? grid.take() : t), values });
    this.stepSubject.next({ t, values });
    if (isLast) this.finish();
  }

  private publishEvents(values: Float64Array): void {
    if (this.journal.events.length === 0) return;
    for (const event of this.journal.events.splice(0)) this.eventSubject.next({ ...event, values });
  }

  private logged(t: number, x: Float64Array): Float64Array {
    const values = this.log(t, x);
    if (t === this.lastInstant && !isFiniteVector(values)) this.mend(() => this.log(t, x));
    const { machine } = this;
    if (this.loops.length + machine.functions.length === 0) return values;
    const bad = values.findIndex(Number.isNaN);
    const failure = bad < 0 ? undefined : blameValue(machine, machine.system.log, bad, t, x);
    if (failure instanceof NoValue) throw failure;
    for (const loop of this.loops) loop.accept();
    return values;
  }

  private finish(): void {
    const { machine } = this;
    this.isOver = true;
    for (const stream of this.instants.streams) stream.finish();
    machine.system.loops.forEach(({ owners }, index) => {
      if (!this.loops[index].isUndetermined) return;
      const blocks = listed(owners.map((owner) => machine.blockOf(owner)));
      this.journal.warn(
        '',
        `the algebraic loop through ${blocks || 'the outputs'} ` +
          `is singular, so its solution may be one of many`,
      );
    });
  }
}
