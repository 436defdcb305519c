/** The polynomial through a signal's values at five Lobatto nodes, in powers of s from -1 to 1. */
import { NODES, SMOOTH } from '../../scheduler/outlet.js';

const INNER = NODES[3];
/** They sum to 1, and give the exact mean of a polynomial of degree 7. */
export const WEIGHTS = [1 / 20, 49 / 180, 16 / 45, 49 / 180, 1 / 20];

const SEARCH_PARTS = 8;
const HALVINGS = 40;

export class Quartic {
  private c0 = 0;
  private c1 = 0;
  private c2 = 0;
  private c3 = 0;
  private c4 = 0;

  through(a: number, b: number, c: number, d: number, e: number): this {
    const evenInner = (b - c + (d - c)) * (7 / 6);
    const evenOuter = (a - c + (e - c)) / 2;
    const oddInner = (d - b) * (0.5 / INNER);
    const oddOuter = (e - a) / 2;
    this.c0 = c;
    this.c4 = 1.75 * (evenOuter - evenInner);
    this.c3 = 1.75 * (oddOuter - oddInner);
    this.c2 = evenOuter - this.c4;
    this.c1 = oddOuter - this.c3;
    return this;
  }

  /** Its distance from the nearest cubic, with a share of that one's from a parabola. */
  get roughness(): number {
    return Math.abs(this.c4) / 8 + Math.abs(this.c3) / 256;
  }

  /** Whether it can stand in for its signal. All that the stepper takes for smooth is. */
  get isSmooth(): boolean {
    const { c0, c1, c2, c3, c4 } = this;
    const rough = (Math.abs(c4) + Math.abs(c3) / 32) / 1.75;
    const change = Math.abs(c2 + c4) + Math.abs(c1 + c3);
    return rough <= 2 * (SMOOTH.share * change + SMOOTH.rounding * Math.abs(c0));
  }

  at(s: number): number {
    return this.c0 + s * (this.c1 + s * (this.c2 + s * (this.c3 + s * this.c4)));
  }

  /** More than the signal can be, with room for what the polynomial misses. */
  get ceiling(): number {
    const { c0, c1, c2, c3, c4 } = this;
    return c0 + Math.abs(c1) + Math.abs(c2) + Math.abs(c3) + 2 * Math.abs(c4);
  }

  /** Where it has maxima between its ends. */
  summits(): number[] {
    const { c1, c2, c3, c4 } = this;
    const found: number[] = [];
    if (!(Math.abs(c1) < 2 * Math.abs(c2) + 3 * Math.abs(c3) + 4 * Math.abs(c4))) return found;
    for (let part = 0; part < SEARCH_PARTS; part++) {
      let [low, high] = [(2 * part) / SEARCH_PARTS - 1, (2 * (part + 1)) / SEARCH_PARTS - 1];
      if (!(this.slopeAt(low) > 0 && this.slopeAt(high) <= 0)) continue;
      for (let i = 0; i < HALVINGS; i++) {
        const middle = (low + high) / 2;
        if (this.slopeAt(middle) > 0) low = middle;
        else high = middle;
      }
      found.push(high);
    }
    return found;
  }

  slopeAt(s: number): number {
    return this.c1 + s * (2 * this.c2 + s * (3 * this.c3 + s * 4 * this.c4));
  }
}
