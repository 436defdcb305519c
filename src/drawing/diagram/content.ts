/** What a drawing shows, as plain data. Every text in it may be a user's. */
import type { DrawingHints } from '../../diagram/schema.js';
import type { Stencil } from './marks.js';

export type Point = [x: number, y: number];

/** The top left corner of each block, and of each input as `in.NAME`. */
export type Layout = Readonly<Record<string, Point>>;

/** The block that stands for a level's own inputs. */
export const INPUTS = 'in';

/** A block's face, typeset with its parameters. */
export interface Look {
  shape: 'box' | 'triangle' | 'circle' | 'subsystem';
  inside?: Stencil;
  /** A sign for each input, and the parameter that holds them if one does. */
  signs?: string;
  signsParam?: string;
  /** Whether it has a line for what it reads during a run. */
  hasGauge?: boolean;
}

export interface DrawnBlock {
  name: string;
  /** The block type, or the file of a subsystem. */
  caption: string;
  note?: string;
  /** All its ports, used or not. */
  inputs: readonly string[];
  optionalInputs?: readonly string[];
  outputs: readonly string[];
  look?: Look;
}

export interface End {
  block: string;
  port: string;
}

export interface DrawnOutput {
  name: string;
  /** The port that it merely passes on, if it is no more than that. */
  port?: End;
  written: string;
}

/** One level of a diagram. */
export interface Drawing {
  title: string;
  inputs?: readonly string[];
  blocks: readonly DrawnBlock[];
  wires: readonly { from: End; to: End }[];
  outputs?: readonly DrawnOutput[];
  /** Whether its outputs are ports of a subsystem, and not just what is logged. */
  isSubsystem?: boolean;
  layout?: Layout;
  hints?: DrawingHints;
}

export const endName = ({ block, port }: End) => `${block}.${port}`;
