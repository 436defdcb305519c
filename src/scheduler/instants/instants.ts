/** The order of things at an instant. docs/time.md says the same in words. */
import type { System } from '../../compiler/system.js';
import type { Simulation } from '../../diagram/simulation.js';
import { toleranceAt } from '../../solvers/time.js';
import { requireNumbers } from '../blame.js';
import { Events } from './events.js';
import { Failure } from '../failure.js';
import type { Journal } from '../journal.js';
import type { Latches } from '../crossings/latches.js';
import type { Evaluator, Machine } from '../machine/machine.js';
import type { Dynamics } from '../dynamics.js';
import { Stream } from './streams.js';
import { Ticker } from './ticker.js';

const MOST_ROUNDS = 1000;

export type Clock = System['clocks'][number] & {
  ticker: Ticker;
  place: number;
  isDue: boolean;
  updated: Evaluator;
};

export class Instants {
  readonly events: Events;
  readonly streams: Stream[];
  readonly clocks: Clock[];
  private readonly mostRounds: number;
  private readonly startingPlace: number;
  private readonly held: Evaluator;
  private isStarting = true;
  private isTicking = false;

  constructor(
    private readonly machine: Machine,
    private readonly latches: Latches,
    dynamics: Dynamics,
    private readonly simulation: Simulation,
    journal: Journal,
  ) {
    const { clocks, streams, events, plan } = machine.system;
    this.events = new Events(machine, journal);
    this.streams = streams.map(
      (stream) =>
        new Stream(machine, stream, simulation, journal, dynamics.evaluator(stream.sample)),
    );
    this.clocks = clocks.map((clock) => ({
      ...clock,
      ticker: new Ticker(clock, simulation.start),
      place: plan.graph.a[clock.due],
      isDue: false,
      updated: dynamics.evaluator(clock.update),
    }));
    this.startingPlace = plan.graph.a[plan.starting];
    machine.memory[this.startingPlace] = 1;
    this.held = dynamics.evaluator(machine.system.holds);
    this.mostRounds = MOST_ROUNDS + 4 * (streams.length + events.length);
  }

  get nextClockTick(): number {
    let next = Infinity;
    for (const { ticker } of this.clocks) next = Math.min(next, ticker.next);
    return next;
  }

  get nextStreamTick(): number {
    let next = Infinity;
    for (const stream of this.streams) next = Math.min(next, stream.nextTick);
    return next;
  }

  /** Whether a stream makes the end of every step an instant. */
  get followsSteps(): boolean {
    for (const stream of this.streams) if (stream.followsSteps && !stream.isDone) return true;
    return false;
  }

  /** Does all that is due at `t`, until nothing changes. Resets are written into `x`. */
  happen(t: number, x: Float64Array): void {
    const { machine, streams, events } = this;
    if (this.isStarting) this.checkClocks();
    this.arrive(t);
    let lastBlock = '';
    for (let round = 0; round < this.mostRounds; round++) {
      this.settle(t, x);
      let turn = Infinity;
      for (const stream of streams)
        if (stream.turn < turn && stream.isWaiting(t, x)) turn = stream.turn;
      if (this.isStarting && turn === Infinity) this.finishStarting(t, x);

      if (!this.isStarting && events.fire(t, x, turn)) {
        lastBlock = events.lastBlock;
      } else if (turn < Infinity) {
        const fed = streams.filter((stream) => stream.turn === turn && stream.isWaiting(t, x));
        const samples = fed.map((stream) => stream.sample(t, x));
        fed.forEach((stream, i) => stream.feed(samples[i]));
        lastBlock = fed[0].block;
      } else {
        const hasUpdated = this.update(t, x);
        if (!hasUpdated || machine.system.events.length === 0) return;
      }
    }
    throw new Failure(lastBlock, 'events keep setting each other off, and time cannot move on');
  }

  private checkClocks(): void {
    const { start, stop, maxSteps } = this.simulation;
    for (const { owners, period } of this.clocks) {
      if ((stop - start) / period <= maxSteps && period > 4 * toleranceAt(stop, start)) continue;
      const cause = 'more ticks than simulation.maxSteps allows, or than times can be told apart';
      throw new Failure(this.machine.blockOf(owners[0]), `a period of ${period} gives ${cause}`);
    }
  }

  private arrive(t: number): void {
    const { memory } = this.machine;
    // Only the routine of the holds reads these flags, so they need no refresh.

    for (const clock of this.clocks) {
      clock.isDue = clock.ticker.take(t);
      memory[clock.place] = Number(clock.isDue);
      this.isTicking ||= clock.isDue || this.isStarting;
    }
    for (const stream of this.streams) stream.arrive(t);
  }

  /** Latches, the outputs of sampled blocks and first values are pure, and so may be redone. */
  private settle(t: number, x: Float64Array): void {
    const { machine, latches } = this;
    const { holds, first } = machine.system;
    latches.settle(t, x);
    for (let pass = 0; pass < this.mostRounds; pass++) {
      const hasHeld = this.isTicking && machine.write(holds, this.held(t, x), x);
      const hasBegun = this.isStarting && machine.write(first, machine.evaluator(first)(t, x), x);
      if (!(hasHeld || hasBegun) || !(latches.settle(t, x) || this.isStarting)) return;
    }
    const { graph } = machine.system.plan;
    const [restless] = [holds, first].flatMap((writer) =>
      writer.roots.filter(
        (_, i) =>
          machine.evaluator(writer)(t, x)[i] !==
          (writer.targets[i] < 0 ? machine.memory[~writer.targets[i]] : x[writer.targets[i]]),
      ),
    );
    throw new Failure(
      machine.blockOf(graph.owners[restless] ?? 0),
      'it is in a loop with no delay, whose values keep changing',
    );
  }

  private finishStarting(t: number, x: Float64Array): void {
    requireNumbers(this.machine, this.machine.system.first, t, x);
    this.events.begin(t, x);
    this.isStarting = false;
    this.machine.memory[this.startingPlace] = 0;
  }

  /** Ends the ticks: the sampled blocks that were due update their states. */
  private update(t: number, x: Float64Array): boolean {
    if (!this.isTicking) return false;
    const { machine } = this;
    const { holds } = machine.system;
    for (const target of holds.targets)
      if (!Number.isFinite(machine.memory[~target])) requireNumbers(machine, holds, t, x);
    for (const { isDue, update, updated } of this.clocks) {
      if (isDue) machine.write(update, requireNumbers(machine, update, t, x, updated), x);
    }
    this.isTicking = false;
    return true;
  }
}
