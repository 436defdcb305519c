/** One run of a compiled diagram: the step loop, and the observables that it drives. */
import type { System } from '../compiler/system.js';
import type { Simulation } from '../diagram/simulation.js';
import { listed } from '../language/wording.js';
import { methodsFor } from '../solvers/index.js';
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
import { PlainSteps } from './stepper/plain-steps.js';
import { Stepper } from './stepper/stepper.js';
import { Shifts } from './variation/shifts.js';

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
  readonly delays: Delays;
  /** If the run carries tangents. */
  readonly shifts?: Shifts;

  private readonly integration: Integration;
  private readonly loops: LoopSolver[];
  private readonly crossings: Crossings;
  private readonly instants: Instants;
  private readonly pace: Pace;
  private readonly plainSteps?: PlainSteps;
  private readonly readout: Readout;
  private readonly agenda = new Agenda();
  private lastInstant = -Infinity;
  /** As that, but a hop off an edge counts too. */
  private lastChange = -Infinity;
  private stepAfterCrossing = Infinity;
  private rowTolerance = 0;
  private isClosed = false;

  constructor(
    system: System,
    program: Program,
    readonly simulation: Simulation,
  ) {
    const { journal, work } = this;
    const stepper = Stepper.of(system, methodsFor(simulation.solver, system.plan.x0.length));
    const machine = (this.machine = new Machine(
      system,
      program,
      stepper,
      simulation.times?.length,
    ));
    const dynamics = (this.dynamics = new Dynamics(machine, simulation));
    this.t = journal.t = simulation.start;
    (this.x = machine.named('reached')).set(system.plan.x0);
    this.integration = new Integration(machine, dynamics, simulation, work);
    const { stateAt } = this.integration;
    this.delays = new Delays(machine, dynamics, simulation, stateAt);
    this.loops = system.loops.map((loop) => new LoopSolver(machine, loop));
    this.latches = new Latches(machine, dynamics, this.delays.histories, simulation);
    this.crossings = new Crossings(machine, dynamics, this.latches, simulation, journal, stateAt);
    this.instants = new Instants(machine, this.latches, dynamics, simulation, journal);
    this.shifts =
      system.variation &&
      new Shifts(
        machine,
        system.variation,
        dynamics,
        this.latches,
        this.instants.events,
        simulation,
      );
    this.outlet = new Outlet(simulation, journal, system.log.roots.length);
    this.pace = new Pace(simulation);
    if (stepper.hasPlainSteps)
      this.plainSteps = new PlainSteps(
        machine,
        this.integration,
        this.instants,
        this.crossings,
        this.outlet,
        simulation,
      );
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

  /** Does the first instant, or steps that end no later than `until`. Throws a `Failure`. */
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
    if (!this.hasBegun || this.isOver || t > this.t + this.toleranceAt(this.t)) return;
    this.happen();
    this.publish();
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

  /** One turn of the loop. docs/time.md has the same in words. */
  private step(until: number): void {
    const goal = Math.min(until, this.simulation.stop);
    if (this.takePlainSteps(goal)) return;

    const from = this.t;
    const due = Math.min(this.nextCall, this.instants.nextClockTick);
    const reached = this.integrate(due < goal - this.toleranceAt(goal) ? due : goal);
    const crossing = this.firstCrossing(reached);
    const end = crossing ?? reached;
    const isInstant = crossing !== undefined || this.isInstant(end, due);

    // A row that only rounding keeps from an instant belongs after it.
    const tolerance = this.toleranceAt(end);
    this.rowTolerance = isInstant || end + tolerance >= goal ? tolerance : 0;
    this.outlet.passRows(end - this.rowTolerance, this.signalsAt);
    const { at, blurAt } = this.readout;
    this.outlet.passStretch({ from, to: end, isJoined: from > this.lastChange, at, blurAt });

    this.moveTo(end);
    this.integration.reached(end, this.x);
    this.delays.reached(from, end, this.x);
    for (const loop of this.loops) loop.accept();
    this.checkPace(isInstant);
    if (isInstant) this.happen();
  }

  /** The next instant that is known ahead, other than a tick of sampled blocks. */
  private get nextCall(): number {
    return Math.min(this.instants.nextStreamTick, this.latches.deadline, this.agenda.next);
  }

  /** Whether a tick or a change from a script is due. */
  private isCalledAt(t: number): boolean {
    const { nextStreamTick, nextClockTick } = this.instants;
    return Math.min(nextStreamTick, nextClockTick, this.agenda.next) <= t + this.toleranceAt(t);
  }

  private takePlainSteps(goal: number): boolean {
    const { plainSteps, integration } = this;
    if (!plainSteps || integration.known > this.t || this.stepAfterCrossing < Infinity)
      return false;
    if (!plainSteps.takeBefore(Math.min(this.nextCall, goal), this.blurNow)) return false;
    this.moveTo(integration.known);
    this.lastInstant = Math.max(this.lastInstant, plainSteps.lastInstant);
    this.lastChange = Math.max(this.lastChange, this.lastInstant);
    this.rowTolerance = plainSteps.rowTolerance;
    this.checkPace(false);
    return true;
  }

  private moveTo(t: number): void {
    this.x.set(this.integration.stateAt(t));
    this.t = this.journal.t = t;
  }

  private firstCrossing(reached: number): number | undefined {
    const { integration, crossings, t } = this;
    const crossing = crossings.firstIn(t, reached);
    if (crossing === undefined) {
      // A hop is there to find a crossing, or to leave the point of an instant.
      if (integration.hasHopped && !(integration.isOffEdge && t === this.lastInstant))
        throw this.collapse();
    } else if (integration.longestStep < Infinity) {
      // What has just crossed may soon do so again, and a far longer step could miss all between.
      const interval = Math.max(crossing - this.lastInstant, 1e3 * this.toleranceAt(crossing));
      this.stepAfterCrossing = 1.7 * Math.max(crossings.window, interval);
    }
    return crossing;
  }

  /** For the end of a step with no crossing. A guard may reach its edge at the very stop. */
  private isInstant(end: number, due: number): boolean {
    const late = end + this.toleranceAt(end);
    if (due <= late || this.instants.followsSteps || this.integration.hasHopped) return true;
    return late >= this.simulation.stop && this.latches.curved.length > 0;
  }

  private checkPace(isInstant: boolean): void {
    const { latches, t } = this;
    const complaint = this.pace.judge(t, this.work.steps, !isInstant && this.dynamics.isSliding);
    if (!complaint) return;
    if (latches.next && latches.deadline <= t + this.toleranceAt(t))
      throw new Failure(latches.next.block, complaint);
    throw blameFastest(this.machine, this.simulation, t, this.x, complaint);
  }

  private toleranceAt(t: number): number {
    return toleranceAt(t, this.simulation.start);
  }

  private readonly blurNow = () => this.readout.blurAt(this.integration.known);

  /** Makes the state known up to a time no later than `limit`, and gives that time. */
  private integrate(limit: number): number {
    const { integration, delays, t } = this;
    for (;;) {
      const isFresh = integration.known <= t;
      if (isFresh) {
        const bound = Math.min(
          t + Math.min(integration.longestStep, this.stepAfterCrossing),
          delays.reach(t),
        );
        this.stepAfterCrossing = Infinity;
        if (!integration.step(bound + (bound - t) * 0.001 < limit ? bound : limit, this.mend))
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
    if (this.lastInstant > -Infinity) {
      this.shifts?.arrive(t, x, this.isCalledAt(t));
      this.crossings.arrive(t, x);
    }
    this.delays.arrive();
    if (!this.integration.hasHopped || !this.integration.isOffEdge) this.lastInstant = t;
    this.lastChange = t;
    // A parameter is not among the held values that the solver watches.
    if (this.agenda.apply(t + this.toleranceAt(t))) this.machine.hasJumped = true;
    this.instants.happen(t, x);
    this.shifts?.depart(t, x);
    this.delays.depart(t, x, () => latches.settle(t, x));
    this.crossings.depart(t, x);
    this.integration.resume(t, x);
  }

  /** Passes on what there is to see at the present time. */
  private publish(): void {
    const { t, simulation } = this;
    const isLast = this.instants.events.isStopping || t + this.toleranceAt(t) >= simulation.stop;
    this.outlet.passPoint(t, this.rowTolerance, isLast, this.signals);
    if (isLast) this.finish();
  }

  private readonly signalsAt = (t: number) => this.logged(t, this.integration.stateAt(t));

  private logged(t: number, x: Float64Array): Float64Array {
    return this.readout.logged(t, x, t === this.lastInstant);
  }

  private finish(): void {
    const { machine } = this;
    for (const stream of this.instants.streams) stream.finish(this.t, this.x);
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
