/**
 * Cuts the steps of a run into pieces, over each of which every signal that a metric sums up is
 * nearly a polynomial. A step suits the states, but a signal may change far faster than they do.
 */
import type { Simulation } from '../../diagram/simulation.js';
import { NODES, type SmoothStretches, type Stretch } from '../../scheduler/outlet.js';
import { toleranceAt } from '../../solvers/time.js';
import { Quartic } from './quartic.js';

/** As a share of a signal's range. Sums and extremes err by about its square. */
const ROUGHNESS = 1e-4;
/** A piece this much shorter than one that was rough can be rough by rounding alone. */
const TINY = 2 ** -20;
const NOISE_MARGIN = 16;
/** A jump that nothing located, and that is smaller than this, is a stair of rounding. */
const ROUNDING = 1e-13;
/** Pieces that a run may take: in all, and besides for each of its steps and rows. */
const ALLOWANCE = { run: 1e6, step: 20, row: 2 };

export class Piece {
  from = 0;
  to = 0;
  /** The signals at each of the `NODES`. */
  readonly samples: Float64Array[];
  blurAt!: Stretch['blurAt'];
  /** Without it, the polynomials stand in for the signals. */
  stretch?: Stretch;
  private readonly values: Float64Array;
  private readonly quartic = new Quartic();

  constructor(width: number) {
    this.values = new Float64Array(width);
    this.samples = NODES.map(() => new Float64Array(width));
  }

  timeAt(s: number): number {
    return s === 1 ? this.to : this.from + ((this.to - this.from) * (s + 1)) / 2;
  }

  /** The signals at s from -1 to 1. The vector is reused. */
  at(s: number): Float64Array {
    const { stretch, values } = this;
    if (stretch) return stretch.at(this.timeAt(s));
    for (let i = 0; i < values.length; i++) values[i] = this.fit(i).at(s);
    return values;
  }

  get isSmooth(): boolean {
    for (let i = 0; i < this.values.length; i++) if (!this.fit(i).isSmooth) return false;
    return true;
  }

  take(stretch: Stretch, from: number, to: number, hasFirst = false): void {
    this.stretch = stretch;
    this.blurAt = stretch.blurAt;
    this.from = from;
    this.to = to;
    for (let node = Number(hasFirst); node < NODES.length; node++) {
      const values = stretch.at(this.timeAt(NODES[node]));
      const sample = this.samples[node];
      for (let i = 0; i < sample.length; i++) sample[i] = values[i];
    }
  }

  /** Moves its ends a little, and its samples along the signals. */
  stretchBy(early: number, late: number): void {
    if (early !== 0 || late !== 0) this.moveEnds(early, late);
  }

  private moveEnds(early: number, late: number): void {
    const { from, to, samples } = this;
    for (let i = 0; i < this.values.length && to > from; i++) {
      const quartic = this.fit(i);
      NODES.forEach((s, node) => {
        const shift = (early * (1 - s) + late * (1 + s)) / (to - from);
        samples[node][i] += shift * quartic.slopeAt(s);
      });
    }
    [this.from, this.to] = [from + early, to + late];
  }

  /** Makes its last sample the first of the next piece. */
  turnOver(): void {
    const { samples } = this;
    for (let i = 0; i < samples[0].length; i++) samples[0][i] = samples[NODES.length - 1][i];
  }

  /** The polynomial is reused. */
  fit(i: number): Quartic {
    const { samples: at } = this;
    return this.quartic.through(at[0][i], at[1][i], at[2][i], at[3][i], at[4][i]);
  }
}

export class Pieces {
  /** The elements that change too fast to be followed. */
  readonly lost = new Set<number>();
  private readonly piece: Piece;
  private readonly tiny: Piece;
  private readonly lowest: Float64Array;
  private readonly highest: Float64Array;
  private readonly noise: Float64Array;
  /** The rows that no piece has covered yet: a time, and then the signals. */
  private readonly rows: number[] = [];
  private rowsUsed = 0;
  private readonly span: number;
  private window: number;
  private allowance = ALLOWANCE.run;

  constructor(
    private readonly width: number,
    private readonly simulation: Simulation,
    /** Whether each signal is a polynomial of low degree in each step, so that a step is a piece. */
    private readonly isSimple: boolean,
    private readonly visit: (piece: Piece) => void,
    /** So many signals come first that `visit` reads. The others are only followed. */
    private readonly used = width,
  ) {
    [this.piece, this.tiny] = [new Piece(width), new Piece(width)];
    this.lowest = new Float64Array(width).fill(Infinity);
    this.highest = new Float64Array(width).fill(-Infinity);
    this.noise = new Float64Array(width);
    this.span = simulation.stop - simulation.start;
    this.window = 1e-4 * this.span;
  }

  /**
   * A row may hold a spike that falls between the nodes. Its signals begin at `offset`, and
   * lie in so many runs of equal length, `stride` apart.
   */
  addRow(t: number, values: Float64Array, offset: number, runs: number, stride: number): void {
    this.rows.push(t);
    for (let first = offset; first < offset + runs * stride; first += stride)
      for (let i = 0; i < this.width / runs; i++) this.rows.push(values[first + i]);
    this.allowance += ALLOWANCE.row;
  }

  /** The longest step whose samples are enough, if they are smooth: no row can then know more. */
  get longestSmooth(): number {
    if (this.isSimple) return Infinity;
    return Math.min(1.01 * this.simulation.outputStep, 1.2 * this.window);
  }

  addSmooth({ data, width, blurAt }: SmoothStretches): void {
    const { piece } = this;
    const [a, b, c, d, e] = piece.samples;
    const size = this.width;
    const count = this.isSimple ? this.used : size;
    piece.blurAt = blurAt;
    for (let first = 0; first < data.length; first += width) {
      piece.from = data[first];
      piece.to = data[first + 1];
      for (let i = 0, place = first + 2; i < count; i++, place++) {
        a[i] = data[place];
        b[i] = data[place + size];
        c[i] = data[place + 2 * size];
        d[i] = data[place + 3 * size];
        e[i] = data[place + 4 * size];
      }
      this.visitSmooth();
    }
    this.allowance += (ALLOWANCE.step * data.length) / width;
    for (let i = count; i < size; i++) e[i] = data[data.length - size + i];
  }

  addStretch(stretch: Stretch): void {
    const { piece } = this;
    const isJoined = stretch.isJoined && piece.to === stretch.from;
    if (isJoined) piece.turnOver();
    if (!this.isSimple) return this.cut(stretch, isJoined);
    piece.take(stretch, stretch.from, stretch.to, isJoined);
    this.visitSmooth();
  }

  private cut(stretch: Stretch, isJoined: boolean): void {
    const { piece } = this;
    const shortest = Math.max(
      1e3 * toleranceAt(stretch.to, this.simulation.start),
      1e-12 * this.span,
    );
    this.allowance += ALLOWANCE.step;
    for (let { from } = stretch, hasFirst = isJoined; from < stretch.to; hasFirst = true) {
      const to = from + 1.2 * this.window >= stretch.to ? stretch.to : from + this.window;
      piece.take(stretch, from, to, hasFirst);
      const isWhole = from === stretch.from && to === stretch.to;
      if (isWhole && to - from <= this.longestSmooth && piece.isSmooth) return this.visitSmooth();
      const excess = to - from > shortest ? this.excessOf(piece) : 0;
      if (to - from <= shortest) this.takeForNoise(piece, ROUNDING);
      this.allowance--;
      if (excess > 1) {
        this.measureNoise(stretch, from, Math.max(TINY * (to - from), shortest));
        this.window = Math.max((to - from) / 2, shortest / 2);
        continue;
      }
      const growth = excess < 1 / 32 ? 2 : excess < 1 / 4 ? 1.2 : 1;
      this.window = Math.min(Math.max(this.window, growth * (to - from)), this.span / 50);
      this.visit(piece);
      if (to < stretch.to) piece.turnOver();
      while (this.rows[this.rowsUsed] < to) this.rowsUsed += this.width + 1;
      from = to;
    }
    this.rows.length = this.rowsUsed = 0;
  }

  private visitSmooth(): void {
    const { piece, lowest, highest } = this;
    const last = piece.samples[NODES.length - 1];
    for (let i = 0; i < last.length && !this.isSimple; i++) {
      if (last[i] < lowest[i]) lowest[i] = last[i];
      if (last[i] > highest[i]) highest[i] = last[i];
    }
    piece.stretch = undefined;
    this.visit(piece);
    if (this.rows.length > 0) this.rows.length = 0;
  }

  /** The worst misfit of a signal, over what is allowed. */
  private excessOf(piece: Piece): number {
    const { lowest, highest, rows, width } = this;
    const { from, to, samples } = piece;
    let worst = 0;
    for (let i = 0; i < width; i++) {
      const quartic = piece.fit(i);
      let misfit = quartic.roughness;
      if (!(misfit < Infinity)) continue;
      for (let node = 0; node < samples.length; node++) {
        lowest[i] = Math.min(lowest[i], samples[node][i]);
        highest[i] = Math.max(highest[i], samples[node][i]);
      }
      for (let row = this.rowsUsed; rows[row] < to; row += width + 1) {
        const s = (2 * (rows[row] - from)) / (to - from) - 1;
        if (s > -1 + TINY) misfit = Math.max(misfit, Math.abs(rows[row + 1 + i] - quartic.at(s)));
      }
      const excess = misfit / (ROUGHNESS * (highest[i] - lowest[i]) + this.noise[i]);
      if (excess > 1 && this.allowance < 0) this.giveUp(i);
      else if (excess > worst) worst = excess;
    }
    return worst;
  }

  private giveUp(element: number): void {
    this.lost.add(element);
    this.noise[element] = Infinity;
    this.allowance = ALLOWANCE.run / 100;
  }

  private measureNoise(stretch: Stretch, from: number, width: number): void {
    // Off the start, where a signal may rise as steeply as a root.
    const start = from + (this.piece.to - from - width) * 0.382;
    this.tiny.take(stretch, start, start + width);
    this.takeForNoise(this.tiny, Infinity);
  }

  private takeForNoise(piece: Piece, most: number): void {
    const { noise } = this;
    for (let i = 0; i < this.width; i++) {
      const level = NOISE_MARGIN * piece.fit(i).roughness;
      if (level > noise[i] && level < most) noise[i] = level;
    }
  }
}
