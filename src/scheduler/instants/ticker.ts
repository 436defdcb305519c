import type { Timing } from '../../compiler/plan.js';
import { Grid, toleranceAt } from '../../solvers/time.js';

/** The ticks of one clock in one run. */
export class Ticker {
  next: number;
  private readonly grid: Grid;
  private count = 0;

  constructor(
    { period, offset }: Timing,
    private readonly start: number,
  ) {
    this.grid = new Grid(start + offset, period);
    this.next = this.grid.at(0);
  }

  /** Tells whether a tick falls on `t`, and if so moves on to the next. */
  take(t: number): boolean {
    if (this.next > t + toleranceAt(t, this.start)) return false;
    this.next = this.grid.at(++this.count);
    return true;
  }

  /** Hands over to the registers of a script's grid. */
  write(cells: Float64Array): void {
    this.grid.write(cells, 0, this.count);
  }

  read(cells: Float64Array): void {
    this.next = this.grid.at((this.count = cells[0]));
  }
}
