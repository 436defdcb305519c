/** Decides which events are due, and fires them. */
import type { System } from '../../compiler/system.js';
import { rounded } from '../../language/wording.js';
import { requireNumbers } from '../blame.js';
import { Failure } from '../failure.js';
import type { Journal } from '../journal.js';
import type { Machine } from '../machine/machine.js';

type Planned = System['events'][number];

interface Armed {
  readonly plan: Planned;
  /** Where its triggers begin among all. */
  readonly offset: number;
  isDue: boolean;
  hasWarned: boolean;
  /** What its own reset does to its number is no crossing. */
  hasJustReset: boolean;
}

export class Events {
  /** Set once an event has asked for the run to end. */
  isStopping = false;
  /** The block of the event that fired last. */
  lastBlock = '';
  /** How many have fired. */
  count = 0;

  private readonly all: Armed[];
  private readonly previous: Float64Array;
  /** For a trigger that rests on zero, the side that it came from. */
  private readonly cameFrom: Float64Array;

  constructor(
    private readonly machine: Machine,
    private readonly journal: Journal,
  ) {
    let count = 0;
    this.all = machine.system.events.map((event) => {
      const offset = count;
      count += event.triggers.length;
      return { plan: event, offset, isDue: false, hasWarned: false, hasJustReset: false };
    });
    [this.previous, this.cameFrom] = [new Float64Array(count), new Float64Array(count)];
  }

  /** At the start a condition counts as having been false, and a number as having had its sign. */
  begin(t: number, x: Float64Array): void {
    const signs = this.machine.evaluator(this.machine.system.firstTriggers)(t, x);
    for (const { plan, offset } of this.all) {
      const end = offset + plan.triggers.length;
      if (!plan.isCondition) this.previous.set(signs.subarray(offset, end), offset);
    }
  }

  /**
   * Fires the earliest turn of due events, if it is no later than `turn`. Tells if there was one.
   */
  fire(t: number, x: Float64Array, turn: number): boolean {
    if (this.all.length === 0) return false;
    const { machine } = this;
    const triggers = machine.evaluator(machine.system.triggers)(t, x);
    let earliest = Infinity;
    for (const event of this.all) {
      if (event.plan.turn > turn) continue;
      this.look(event, triggers);
      if (event.isDue) earliest = Math.min(earliest, event.plan.turn);
    }
    if (earliest === Infinity) return false;

    const firing = this.all.filter((event) => event.isDue && event.plan.turn === earliest);
    const values = firing.map(({ plan }) => requireNumbers(machine, plan.reset, t, x));
    firing.forEach((event, i) => {
      event.hasJustReset = machine.write(event.plan.reset, values[i], x);
      this.report(event, t);
    });
    return true;
  }

  private look(event: Armed, triggers: Float64Array): void {
    const { previous, cameFrom } = this;
    const { plan, offset } = event;
    for (let i = offset; i < offset + plan.triggers.length; i++) {
      const now = triggers[i];
      if (now === previous[i]) continue;
      if (plan.isCondition ? now === 1 : !event.hasJustReset && this.crosses(plan, i, now))
        event.isDue = true;
      cameFrom[i] = previous[i];
      previous[i] = now;
    }
    event.hasJustReset = false;
  }

  private crosses(
    { direction = 'either', set, isHeld }: Planned,
    index: number,
    now: number,
  ): boolean {
    const before = this.previous[index];
    const way = Math.sign(now - before);
    if (Number.isNaN(way) || direction === (way > 0 ? 'falling' : 'rising')) return false;
    if (before !== 0) return true;
    // Leaving zero is no crossing. But a floor must stop what rests on it, and a pulse rises from
    // 0.
    return (
      direction !== 'either' &&
      (set.targets.length > 0 || (isHeld && this.cameFrom[index] !== -way))
    );
  }

  private report(event: Armed, t: number): void {
    const { journal } = this;
    const { owner, isSilent, name, stop, fail, warn } = event.plan;
    const block = (this.lastBlock = this.machine.blockOf(owner));
    event.isDue = false;
    this.count++;
    if (isSilent) return;
    journal.announce(block, name);
    if (stop) this.isStopping = true;
    if (fail !== undefined) throw new Failure(block, fail);
    if (warn !== undefined && !event.hasWarned)
      journal.warn(block, `${warn} (first at t = ${rounded(t)})`);
    event.hasWarned = true;
  }
}
