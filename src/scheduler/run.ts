/** One run of a compiled diagram: the step loop, and the observables that it drives. */
import type { System } from '../compiler/system.js';
import type { Simulation } from '../diagram/simulation.js';
import { listed } from '../language/wording.js';
import { isFixedStep } from '../solvers/index.js';
import { noWork } from '../solvers/ode.js';
import { toleranceAt } from '../solvers/time.js';
import { blameCollapse, blameFastest } from './blame.js';
import { Crossings } from './crossings/crossings.js';
import { Latches } from './crossings/latches.js';
import { Delays } from './delays/delays.js';
import { Dynamics } from './dynamics.js';
import { Failure } from './failure.js';
import { Agenda } from './instants/agenda.js';
import { Instants } from './instants/instants.js';
import { Integration } from './integration.js';
import { Journal } from './journal.js';
import { LoopSolver } from './machine/loops.js';
import { Machine } from './machine/machine.js';
import type { Program } from './machine/program.js';
import { Outlet } from './outlet.js';
import { Pace } from './pace.js';
import { Readout } from './readout.js';
import { warnOfSmallStates } from './small-states.js';
import { Stride } from './stride.js';

/** Then the caller gets a turn. */
const STEPS_IN_A_HURRY = 2000;

export class Run {
  /** How far the run has come. */
  t: number;
  /** The state at `t`. */
  readonly x: Float64Array;
  hasBegun = false;
  isOver = false;
  /** At the end, the size of the smallest state that `atol` left without error control. */
  leastState = Infinity;
  readonly work = noWork();
  readonly journal = new Journal();
  readonly machine: Machine;
  readonly outlet: Outlet;
  readonly dynamics: Dynamics;
  readonly latches: Latches;

  private readonly integration: Integration;
  private readonly delays: Delays;
  private readonly loops: LoopSolver[];
  private readonly crossings: Crossings;
  private readonly instants: Instants;
  private readonly pace: Pace;
  private readonly stride?: Stride;
  private readonly longestStep: number;
  private readonly readout: Readout;
  private readonly agenda = new Agenda();
  private lastInstant = -Infinity;
  private stepAfterCrossing = Infinity;
  private rowTolerance = 0;
  private isClosed = false;

  constructor(
    system: System,
    program: Program,
    readonly simulation: Simulation,
  ) {
    const { journal, work } = this;
    const machine = (this.machine = new Machine(system, program));
    const dynamics = (this.dynamics = new Dynamics(machine, simulation));
    this.t = journal.t = simulation.start;
    (this.x = dynamics.vector()).set(system.plan.x0);
    this.integration = new Integration(machine, dynamics, simulation, work);
    const { stateAt } = this.integration;
    this.delays = new Delays(machine, dynamics, simulation, stateAt);
    this.loops = system.loops.map((loop) => new LoopSolver(machine, loop));
    this.latches = new Latches(machine, dynamics, this.delays.histories, simulation);
    this.crossings = new Crossings(machine, dynamics, this.latches, simulation, journal, stateAt);
    this.instants = new Instants(machine, this.latches, dynamics, simulation, journal);
    this.outlet = new Outlet(simulation, journal, system.log.roots.length);
    this.pace = new Pace(simulation);
    this.stride = Stride.of(machine, this.instants.clocks, simulation, work);
    this.longestStep =
      isFixedStep(simulation.solver) && dynamics.size > 0 ? Infinity : simulation.maxStep;
    this.readout = new Readout(
      machine,
      dynamics,
      this.latches,
      this.crossings,
      this.loops,
      stateAt,
    );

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
      this.end();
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
  readonly signals = (): Float64Array => this.logged(this.t, this.x);

  /** Takes no further step, and ends the observables. The signals can still be read. */
  end(): void {
    this.isOver = true;
    this.outlet.complete();
  }

  /** Gives the memory back. Nothing may be read afterwards. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const stream of this.instants.streams) stream.close();
    this.end();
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
    if (this.stride && !this.outlet.needsEveryStep && latches.isForeseen)
      this.hurry(this.stride, Math.min(other, goal));
    const due = Math.min(other, instants.nextClockTick);
    const limit = due < goal - toleranceAt(goal, start) ? due : goal;
    const reached = this.integrate(limit);
    const crossing = this.crossings.firstIn(this.t, reached);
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
          this.crossings.window,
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
    this.outlet.passRows(end - this.rowTolerance, this.signalsAt);
    this.outlet.passStretch(this.t, end, this.readout);
    x.set(integration.stateAt(end));
    const from = this.t;
    this.t = this.journal.t = end;
    integration.reached(end, x);
    this.delays.reached(from, end, x);
    for (const loop of this.loops) loop.accept();

    const complaint = this.pace.judge(end, this.work.steps, !isInstant && this.dynamics.isSliding);
    if (complaint && latches.next && latches.deadline <= end + tolerance)
      throw new Failure(latches.next.block, complaint);
    if (complaint) throw blameFastest(this.machine, simulation, end, x, complaint);
    if (isInstant) this.happen();
  }

  /** Takes the plain steps before `barrier` in strides, with the rows that fall on their ends. */
  private hurry(stride: Stride, barrier: number): void {
    const { outlet, x, work } = this;
    const from = this.t;
    const lastStep = Math.min(work.steps + STEPS_IN_A_HURRY, this.simulation.maxSteps);
    for (let isAtRow = true; isAtRow;) {
      const t = stride.take(this.t, x, outlet.nextRow, barrier, lastStep - work.steps);
      this.t = this.journal.t = t;
      isAtRow = outlet.nextRow <= t + toleranceAt(t, this.simulation.start) && t > from;
      if (isAtRow) outlet.passRow(this.logged(t, x));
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
      const reached = Math.min(integration.known, limit, this.outlet.horizon);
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
    if (this.lastInstant > -Infinity) this.crossings.arrive(t, x);
    this.delays.arrive();
    if (!this.integration.hasHopped || !this.integration.isOffEdge) this.lastInstant = t;
    // A parameter is not among the held values that the solver watches.
    if (this.agenda.apply(t + toleranceAt(t, this.simulation.start))) this.machine.hasJumped = true;
    this.instants.happen(t, x);
    this.delays.depart(t, x, () => latches.settle(t, x));
    this.crossings.depart(t, x);
    this.integration.resume(t, x);
  }

  /** Passes on what there is to see at the present time. */
  private publish(): void {
    const { t, simulation } = this;
    const isLast =
      this.instants.events.isStopping || t + toleranceAt(t, simulation.start) >= simulation.stop;
    this.outlet.passPoint(t, this.rowTolerance, isLast, this.signals);
    if (isLast) this.finish();
  }

  private readonly signalsAt = (t: number) => this.logged(t, this.integration.stateAt(t));

  private logged(t: number, x: Float64Array): Float64Array {
    return this.readout.logged(t, x, t === this.lastInstant);
  }

  private finish(): void {
    const { machine } = this;
    for (const stream of this.instants.streams) stream.finish();
    this.leastState = warnOfSmallStates(
      machine.system.plan,
      this.dynamics.tolerances.peaks,
      this.simulation,
      this.journal,
    );
    machine.system.loops.forEach(({ owners }, index) => {
      if (!this.loops[index].isUndetermined) return;
      const blocks = listed(owners.map((owner) => machine.blockOf(owner)));
      this.journal.warn(
        '',
        `the algebraic loop through ${blocks || 'the outputs'} ` +
          `is singular, so its solution may be one of many`,
      );
    });
    this.end();
  }
}
