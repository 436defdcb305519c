/** How a block type is drawn. Without a face, a block shows its equations if they fit. */
import type { Signal } from '../language/signal.js';

export interface Face {
  /** A box by default. A circle has up to three inputs, each with its sign. */
  shape?: 'box' | 'triangle' | 'circle';
  /**
   * Lines in the equation language, such as `1/(tau*s + 1)` or `dx/dt = A*x`. They are typeset with
   * the parameters as the diagram writes them, and `polynomial(den, s)` spells out a list of
   * coefficients.
   */
  math?: string | readonly string[];
  text?: string;
  /** Lines through points [x, y], in any units. */
  curve?: readonly (readonly (readonly [number, number])[])[];
  /** One of + - * / for each input. If a parameter is this text, a click in the studio flips it. */
  signs?: string;
}

export interface Reading {
  /** A few words, such as "rank 2 of 3". */
  text: string;
  /** A matrix, each of whose columns is a point. It is drawn over the face. */
  points?: Signal;
}

/** What the studio shows on a block as a run goes. */
export interface Gauge {
  /** Names of the block's inputs and outputs. */
  reads: readonly string[];
  show(ports: Readonly<Record<string, Signal>>): Reading;
}
