import type { Latch } from '../../compiler/system.js';
import type { Machine } from '../machine/machine.js';
import type { Surface } from './sliding.js';
import type { Staircase } from './staircases.js';

/** A guard that is turned back at an edge gets this much more room each time, so time moves on. */
const SLACK_GROWTH = 1.05;
/** One that only the error of a step carried over needs far more, as that is far above rounding. */
const DENIED_SLACK_GROWTH = 4;
/** A guard that lands this far past an edge has leapt, as through a pole, and is not on it. */
const LEAP = 1e-6;

/** A number just beyond `edge`, in `direction`. */
const beside = (edge: number, direction: number) =>
  edge + direction * (Number.MIN_VALUE + Number.EPSILON * Math.abs(edge));

/** One guard of a run, and the latches that hold a function of it. */
export class Guard {
  /** The edge that it is on, within `slack`; else NaN. A located crossing overshoots. */
  edge = NaN;
  slack = 0;
  surface?: Surface;
  /** How often its rate has changed its side while settling. */
  flips = 0;
  /** Crossings in a row that got nowhere. */
  strikes = 0;
  lastCrossing = -Infinity;
  /** Crossings since the time `countedSince`. */
  crossings = 0;
  countedSince = NaN;
  /** The furthest that it has been seen from an edge in that time. */
  excursion = 0;

  constructor(
    private readonly machine: Machine,
    readonly latch: Latch,
    readonly index: number,
    readonly stairs: Staircase,
  ) {}

  get value(): number {
    return this.machine.memory[this.latch.places[0]];
  }

  get block(): string {
    return this.machine.blockOf(this.latch.owners[0]);
  }

  get isOnEdge(): boolean {
    return !Number.isNaN(this.edge);
  }

  /** Tells whether the value changed. */
  put(value: number): boolean {
    let hasChanged = false;
    for (const place of this.latch.places)
      hasChanged = this.machine.put(place, value) || hasChanged;
    return hasChanged;
  }

  edgeTowards(direction: number): number {
    return direction > 0 ? this.stairs.highEdge(this.value) : this.stairs.lowEdge(this.value);
  }

  /** How far the guard may go in `direction`. To come to rest on an edge can be a change too. */
  limit(direction: number): number {
    const edge = this.edgeTowards(direction);
    if (edge === this.edge) return edge + direction * this.slack;
    return Number.isFinite(edge) && this.stairs.valueAt(edge) !== this.value
      ? beside(edge, -direction)
      : edge;
  }

  /** The value beside the edge that it is on, or for direction 0 on it. */
  side(direction: number): number {
    if (direction > 0) return this.stairs.above(this.edge);
    return direction < 0 ? this.stairs.below(this.edge) : this.stairs.valueAt(this.edge);
  }

  /**
   * It was found at `level`, past its limit. `drift` is how far it moves in the blink of an
   * instant.
   */
  cross(level: number, direction: number, drift: number): void {
    const edge = this.edgeTowards(direction);
    const distance = Math.abs(level - edge);
    const isNear =
      distance <= this.slack + LEAP * (1 + Math.abs(edge)) + Math.abs(drift) &&
      Math.abs(level) < LEAP ** -2;
    this.edge = isNear ? edge : NaN;
    this.slack = isNear
      ? (drift * direction > 0 ? SLACK_GROWTH : DENIED_SLACK_GROWTH) * distance
      : 0;
    this.put(this.stairs.valueAt(level));
  }

  /** It is at `level`, which is on `edge` for all purposes. */
  touch(level: number, edge: number): void {
    this.edge = edge;
    this.slack = SLACK_GROWTH * Math.abs(level - edge);
  }
}
