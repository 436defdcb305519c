/**
 * What is held on each side of an edge that a guard chatters about: its own latches, and the
 * latches and followers further on that jump along with them.
 */
import type { Machine } from '../machine/machine.js';
import type { Guard } from './guard.js';

export interface Side {
  /** For each of the places. */
  readonly values: readonly number[];
  /** The guards further on whose levels differ between the sides, with their values on this one. */
  readonly dependents: readonly { guard: Guard; value: number }[];
}

export interface Sides {
  readonly places: readonly number[];
  readonly below: Side;
  readonly above: Side;
}

/** A use of a latch that changes the push by less than this share only watches the guard. */
const FAINT = 1e-4;
/** Each pass carries a jump through at least one more block. */
const MOST_PASSES = 20;

export class SideFinder {
  private readonly held: number[];

  constructor(
    private readonly machine: Machine,
    private readonly guards: readonly Guard[],
    /** The level of every guard. */
    private readonly levels: (t: number, x: Float64Array) => Float64Array,
  ) {
    this.held = [
      ...guards.flatMap(({ latch }) => latch.places),
      ...Array.from(machine.system.follows.targets, (target) => ~target),
    ];
  }

  /** `push` tells how hard the guard is driven upwards by what is held at the moment. */
  sidesOf(guard: Guard, t: number, x: Float64Array, push: () => number): Sides {
    const acting = this.actingUses(guard, t, x, push);
    const [low, high] = [guard.side(-1), guard.side(1)];
    const own = (value: number) => ({ values: acting.map(() => value), dependents: [] });
    if (!guard.latch.hasDependents) return { places: acting, below: own(low), above: own(high) };

    const { memory } = this.machine;
    const resting = this.held.map((place) => memory[place]);
    // What has a memory must have been to both sides before it is the same on each visit.
    const [, below, above] = this.undoing(guard, () =>
      [high, low, high].map((value) => {
        this.visit(guard, acting, value, t, x);
        return { held: this.held.map((place) => memory[place]), levels: this.levels(t, x).slice() };
      }),
    );
    const changes = (_: number, i: number) =>
      below.held[i] !== resting[i] || above.held[i] !== resting[i];
    const jumping = this.guards.filter(
      ({ index, isSliding }) => !isSliding && below.levels[index] !== above.levels[index],
    );
    const sideOf = ({ held, levels }: typeof below): Side => ({
      values: held.filter(changes),
      dependents: jumping.map((other) => ({
        guard: other,
        value: other.stairs.valueAt(levels[other.index]),
      })),
    });
    return { places: this.held.filter(changes), below: sideOf(below), above: sideOf(above) };
  }

  /** The uses that act on the guard. The others only watch, and see it rest on its edge. */
  private actingUses(guard: Guard, t: number, x: Float64Array, push: () => number): number[] {
    const { jumps } = guard.latch;
    if (jumps.length === 1) return jumps;
    const pushWith = (usual: number, odd = usual, oddPlace?: number) =>
      this.undoing(guard, () => {
        for (const place of jumps) this.machine.suppose(place, usual);
        this.visit(guard, oddPlace === undefined ? [] : [oddPlace], odd, t, x);
        return push();
      });
    const [low, high] = [guard.side(-1), guard.side(1)];
    const [below, above] = [pushWith(low), pushWith(high)];
    const least = FAINT * Math.abs(above - below);
    const acts = (place: number) =>
      Math.abs(pushWith(low, high, place) - below) > least ||
      Math.abs(pushWith(high, low, place) - above) > least;
    return least > 0 ? jumps.filter(acts) : jumps;
  }

  /** Gives `places` a value, and carries the jump on through all that it moves. */
  private visit(guard: Guard, places: number[], value: number, t: number, x: Float64Array): void {
    const { machine } = this;
    const { follows } = machine.system;
    let before = guard.latch.hasDependents && this.levels(t, x).slice();
    for (const place of places) machine.suppose(place, value);
    for (let pass = 0; before && pass < MOST_PASSES; pass++) {
      const [last, now] = [before, this.levels(t, x).slice()];
      const moved = this.guards.filter(
        (other) =>
          !other.isSliding &&
          now[other.index] !== last[other.index] &&
          other.put(other.stairs.valueAt(now[other.index])),
      );
      const isStill = moved.length === 0 && !this.follow(machine.evaluator(follows)(t, x));
      before = !isStill && now;
    }
  }

  private follow(values: Float64Array): boolean {
    const { machine } = this;
    const stale = machine.system.follows.targets.filter(
      (target, i) => machine.memory[~target] !== values[i],
    );
    machine.system.follows.targets.forEach((target, i) => machine.suppose(~target, values[i]));
    return stale.length > 0;
  }

  private undoing<T>({ latch }: Guard, work: () => T): T {
    const { machine } = this;
    const places = latch.hasDependents ? this.held : latch.places;
    const saved = places.map((place) => machine.memory[place]);
    const result = work();
    places.forEach((place, i) => machine.suppose(place, saved[i]));
    return result;
  }
}
