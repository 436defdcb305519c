import type { Latch } from '../../compiler/latches.js';
import type { Machine } from '../machine/machine.js';
import { Tally } from './tally.js';
import type { Staircase } from './staircases.js';

/** A guard that is turned back at an edge gets this much more room each time, so time moves on. */
const SLACK_GROWTH = 1.05;
/** One that only the error of a step carried over needs far more, as that is far above rounding. */
const DENIED_SLACK_GROWTH = 4;
/** A guard that lands this far past an edge has leapt, as through a pole, and is not on it. */
const LEAP = 1e-6;
/** A distance below this share of the blur is nothing that the solver could have meant. */
export const TRACE = 1e-3;

/** A number just beyond `edge`, in `direction`. */
const beside = (edge: number, direction: number) =>
  edge + direction * (Number.MIN_VALUE + Number.EPSILON * Math.abs(edge));

/** One guard of a run, and the latches that hold a function of it. */
export class Guard {
  /** The edge that it is on, within `slack`; else NaN. A located crossing overshoots. */
  edge = NaN;
  slack = 0;
  /** How uncertain the solver's tolerance leaves its level, as last measured. */
  blur = 0;
  isSliding = false;
  /** Whether its jumps end steps. If not, it is brought up to date when it is read. */
  isWatched: boolean;
  /** How often its rate has changed its side while settling. */
  flips = 0;
  readonly tally = new Tally();
  /** How far from its edge it was first found, if it has left that since it last crossed. */
  private stray = 0;

  constructor(
    private readonly machine: Machine,
    readonly latch: Latch,
    readonly index: number,
    readonly stairs: Staircase,
  ) {
    // A jump that is known ahead costs no search.
    this.isWatched = latch.reader !== 'none' || index >= machine.system.curvedLatches;
  }

  get value(): number {
    return this.machine.memory[this.latch.places[0]];
  }

  get block(): string {
    return this.machine.blockOf(this.latch.owners[0]);
  }

  get isOnEdge(): boolean {
    return !Number.isNaN(this.edge);
  }

  get canSlide(): boolean {
    return this.isWatched && this.latch.jumps.length > 0;
  }

  /** Tells whether the value changed. */
  put(value: number): boolean {
    if (Object.is(value + 0, this.value + 0)) return false;
    for (const place of this.latch.places) this.machine.suppose(place, value);
    return true;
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

  /** Whether `level` is too near the edge that it is on to tell the side by. */
  isAtEdge(level: number): boolean {
    return Math.abs(level - this.edge) <= this.slack;
  }

  /** It was found at `level`, past its limit. `drift` is how far it moves within one instant. */
  cross(level: number, direction: number, drift: number): void {
    const edge = this.edgeTowards(direction);
    const distance = Math.abs(level - edge);
    const reach = this.slack + this.blur + LEAP * (1 + Math.abs(edge)) + Math.abs(drift);
    const isNear = distance <= reach && Math.abs(level) < LEAP ** -2;
    const isConfirmed = drift * direction > 0;
    // Near a corner both branches agree, so there a little room costs nothing.
    // One that left only to be back at once, against its rate, was moved by rounding.
    const rounding = this.tally.wasBrief && !isConfirmed ? DENIED_SLACK_GROWTH * this.stray : 0;
    const least = this.latch.jumps.length === 0 ? Math.max(TRACE * this.blur, rounding) : 0;
    this.stray = 0;
    this.edge = isNear ? edge : NaN;
    this.slack = isNear
      ? Math.max((isConfirmed ? SLACK_GROWTH : DENIED_SLACK_GROWTH) * distance, least)
      : 0;
    this.put(this.stairs.valueAt(level));
  }

  /** It is at `level`, which is on `edge` for all purposes, as is all within `room` of there. */
  touch(level: number, edge: number, room = 0): void {
    this.edge = edge;
    this.slack = SLACK_GROWTH * Math.abs(level - edge) + room;
  }

  /** `level` is where it was found, if its own motion took it there. */
  leaveEdge(level = this.edge): void {
    this.stray = Math.abs(level - this.edge) || 0;
    this.edge = NaN;
    this.slack = 0;
  }
}
