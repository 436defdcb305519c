/** What the engine tells the editor of block types and of a diagram. All of it is plain data. */
import type { Fault, Shape } from '../index.js';

export interface ParamInfo {
  name: string;
  kind: string;
  about: string;
  default?: unknown;
  isRequired: boolean;
  choices?: string[];
}

/** The ports and equations that a block has with its parameters. */
export interface Face {
  type: string;
  inputs: string[];
  optionalInputs: string[];
  outputs: string[];
  equations: string[];
  /** Known only for a block in a diagram. */
  events?: readonly string[];
}

export interface BlockType {
  family: string;
  summary: string;
  about?: string;
  params: ParamInfo[];
  /** The settings of a newly placed block. */
  settings: Record<string, unknown>;
  face: Face;
}

export interface Catalogue {
  types: Record<string, BlockType>;
  shipped: Record<string, string>;
}

export interface Inspection {
  faults: readonly Fault[];
  /** By file id and block name. A block with faulty parameters has none. */
  faces: Record<string, Record<string, Face>>;
  /** By names such as `controller/law.K`. Known only if there are no faults. */
  shapes?: Record<string, Shape>;
}
