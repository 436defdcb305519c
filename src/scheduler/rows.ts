import type { Simulation } from '../diagram/simulation.js';
import { Grid, toleranceAt } from '../solvers/time.js';

/** The times of a run's rows: start + k * outputStep and the end, or those that are listed. */
export class Rows {
  readonly count: number;
  next: number;
  index = 0;
  private readonly grid: Grid;

  constructor(private readonly simulation: Simulation) {
    const { start, stop, outputStep } = simulation;
    this.grid = new Grid(start, outputStep);
    const nearlyStop =
      stop - Math.max(toleranceAt(stop, start), 1e-9 * Math.min(outputStep, stop - start));
    this.count = simulation.times?.length ?? Math.max(1, this.grid.indexAfter(nearlyStop)) + 1;
    this.next = start;
  }

  /** The last row is at the end instead. */
  get lastOnGrid(): number {
    return this.at(this.count - 1);
  }

  /** Hands over to the registers of a script's grid. */
  write(cells: Float64Array, place: number): void {
    this.grid.write(cells, place, this.index);
    cells[place + 1] = this.at(this.index);
  }

  /** Puts the times of so many rows into `times`, and moves on. The last row is not among them. */
  takeInto(times: number[], count: number): void {
    const { index } = this;
    times[0] = this.next;
    for (let row = 1; row < count; row++) times[row] = this.at(index + row);
    this.index += count - 1;
    this.take();
  }

  /** Gives the time of the next row, and moves on. */
  take(): number {
    const time = this.next;
    const left = this.count - ++this.index;
    if (left > 1) this.next = this.at(this.index);
    else this.next = left === 1 ? this.simulation.stop : Infinity;
    return time;
  }

  private at(index: number): number {
    return this.simulation.times?.[index] ?? this.grid.at(index);
  }
}
