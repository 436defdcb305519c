/** The polynomial through a signal's values at five Lobatto nodes, in powers of s from -1 to 1. */

const INNER = Math.sqrt(3 / 7);
export const NODES = [-1, -INNER, 0, INNER, 1];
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
    const [evenInner, evenOuter] = [((b - c + (d - c)) * 7) / 6, (a - c + (e - c)) / 2];
    const [oddInner, oddOuter] = [(d - b) / (2 * INNER), (e - a) / 2];
    this.c0 = c;
    this.c4 = 1.75 * (evenOuter - evenInner);
    this.c3 = 1.75 * (oddOuter - oddInner);
    this.c2 = evenOuter - this.c4;
    this.c1 = oddOuter - this.c3;
    return this;
  }

  /** How far it lies from the nearest cubic, with a share of that one's distance from a parabola. */
  get roughness(): number {
    return Math.abs(this.c4) / 8 + Math.abs(this.c3) / 256;
  }

  at(s: number): number {
    return this.c0 + s * (this.c1 + s * (this.c2 + s * (this.c3 + s * this.c4)));
  }

  /** Where it has maxima between its ends, unless none of them can be over `level`. */
  summits(level: number): number[] {
    const [a, b, c, d] = [
      Math.abs(this.c1),
      Math.abs(this.c2),
      Math.abs(this.c3),
      Math.abs(this.c4),
    ];
    const found: number[] = [];
    if (!(this.c0 + a + b + c + 2 * d > level) || a >= 2 * b + 3 * c + 4 * d) return found;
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

  private slopeAt(s: number): number {
    return this.c1 + s * (2 * this.c2 + s * (3 * this.c3 + s * 4 * this.c4));
  }
}
