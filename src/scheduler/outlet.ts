/** The observables of a run, and what is put into them. */
import { Observable, Subject } from 'rxjs';
import type { Simulation } from '../diagram/simulation.js';
import type { Journal, LoggedEvent } from './journal.js';
import { Rows } from './rows.js';

/** The logged signals at a time. `values` is reused, so copy what you keep. */
export interface Row {
  readonly t: number;
  readonly values: Float64Array;
}

/** Rows that follow each other, with their signals side by side. The vectors are reused. */
export interface RowBatch {
  readonly count: number;
  readonly times: readonly number[];
  readonly values: Float64Array;
}

/** A part of an accepted step, within which no measured signal jumps. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  /** Whether no instant lies between it and the one before. */
  readonly isJoined: boolean;
  /** The measured signals at a time from one end to the other. The vector is reused. */
  at(t: number): Float64Array;
  /** How uncertain the solver's tolerance leaves them there. */
  blurAt(t: number): Float64Array;
}

/** Plain steps, each of `width` numbers: its ends, and the measured signals at the `NODES`. */
export interface SmoothStretches extends Pick<Stretch, 'blurAt'> {
  readonly data: Float64Array;
  readonly width: number;
}

/** Lobatto's five, from -1 to 1. */
export const NODES = [-1, -Math.sqrt(3 / 7), 0, Math.sqrt(3 / 7), 1];
/** A signal is smooth in a step if it is this near a parabola: of its change there, and its size. */
export const SMOOTH = { share: 2e-5, rounding: 1e-14 };

/** A step passes on about this many numbers in rows, and then the caller gets a turn. */
const VALUES_IN_A_TURN = 200_000;
const ROWS_IN_A_TURN = { least: 100, most: 10_000 };

export class Outlet {
  private readonly rowSubject = new Subject<RowBatch>();
  private readonly stepSubject = new Subject<Row>();
  private readonly stretchSubject = new Subject<Stretch>();
  private readonly smoothSubject = new Subject<SmoothStretches>();
  private readonly eventSubject = new Subject<Row & LoggedEvent>();

  /** Passing a row on costs more than a plain step, so the rows of many go together. */
  readonly rowBatches: Observable<RowBatch> = this.rowSubject;
  readonly rows = new Observable<Row>((subscriber) => {
    const { width } = this;
    const row = new Float64Array(width);
    const next = ({ count, times, values }: RowBatch) => {
      for (let index = 0; index < count; index++) {
        for (let i = 0; i < width; i++) row[i] = values[index * width + i];
        subscriber.next({ t: times[index], values: row });
      }
    };
    return this.rowSubject.subscribe({ next, complete: () => subscriber.complete() });
  });
  /** The end of each accepted step, and each instant. */
  readonly steps: Observable<Row> = this.stepSubject;
  /** Each accepted step before the instant at its end, while the signals in it can be read. */
  readonly stretches: Observable<Stretch> = this.stretchSubject;
  /** Each with the signals as they are once its instant has settled. */
  readonly events: Observable<Row & LoggedEvent> = this.eventSubject;

  /** Plain steps come here instead, many at a time. */
  readonly smoothStretches: Observable<SmoothStretches> = this.smoothSubject;

  readonly rowTimes: Rows;
  /** How far a step may go beyond the next row. */
  readonly turn: number;
  /** The subscriber to the stretches sets this, as it knows how fast their signals may change. */
  longestSmoothStretch = Infinity;
  /** The signals of the last row, or NaN before the first. */
  readonly lastRow: Float64Array;
  private lastRowTime = -Infinity;
  private readonly times: number[] = [];

  constructor(
    simulation: Simulation,
    private readonly journal: Journal,
    private readonly width: number,
  ) {
    this.rowTimes = new Rows(simulation);
    this.lastRow = new Float64Array(width).fill(NaN);
    const { least, most } = ROWS_IN_A_TURN;
    this.turn = simulation.outputStep * Math.min(Math.max(VALUES_IN_A_TURN / width, least), most);
  }

  /** How far a step may go before it holds too many rows to pass on at once. */
  get horizon(): number {
    return this.rowTimes.next + this.turn;
  }

  get needsEveryStep(): boolean {
    return this.stepSubject.observed;
  }

  /** Passes on the rows before `end`. */
  passRows(end: number, signalsAt: (t: number) => Float64Array): void {
    while (this.rowTimes.next < end) {
      this.journal.t = this.rowTimes.next;
      this.lastRow.set(signalsAt(this.rowTimes.next));
      this.passRow(this.rowTimes.take());
    }
  }

  /** Passes on the rows of plain steps, which lie side by side, up to the one at `index`. */
  passBuffer(buffer: Float64Array, index: number): void {
    const { lastRow, rowTimes, times, width } = this;
    const count = index - rowTimes.index;
    if (count <= 0) return;
    rowTimes.takeInto(times, count);
    for (let i = 0; i < width; i++) lastRow[i] = buffer[(count - 1) * width + i];
    this.journal.t = this.lastRowTime = times[count - 1];
    this.rowSubject.next({ count, times, values: buffer });
  }

  passSmooth(data: Float64Array, width: number, blurAt: Stretch['blurAt']): void {
    this.smoothSubject.next({ data, width, blurAt });
  }

  private passRow(t: number): void {
    this.times[0] = this.lastRowTime = t;
    this.rowSubject.next({ count: 1, times: this.times, values: this.lastRow });
  }

  passStretch(stretch: Stretch): void {
    this.stretchSubject.next(stretch);
  }

  /** Passes on what there is to see at `t`. A row up to `tolerance` later counts as being at it. */
  passPoint(t: number, tolerance: number, isLast: boolean, signals: () => Float64Array): void {
    const isRow = this.rowTimes.next <= t + tolerance;
    if (!(isRow || isLast || this.journal.events.length > 0 || this.stepSubject.observed)) return;
    const values = signals();
    this.passEvents(values);
    if (isRow || (isLast && t > this.lastRowTime)) {
      this.lastRow.set(values);
      this.passRow(isRow ? this.rowTimes.take() : t);
    }
    this.stepSubject.next({ t, values });
  }

  /** Ends every observable, after the events that a failure has left waiting. */
  complete(): void {
    if (this.journal.events.length > 0) this.passEvents(new Float64Array(this.width).fill(NaN));
    const { rowSubject, stepSubject, stretchSubject, smoothSubject, eventSubject } = this;
    for (const subject of [rowSubject, stepSubject, stretchSubject, smoothSubject, eventSubject])
      subject.complete();
  }

  private passEvents(values: Float64Array): void {
    if (this.journal.events.length === 0) return;
    for (const { t, block, name } of this.journal.events.splice(0))
      this.eventSubject.next({ t, block, name, values });
  }
}
