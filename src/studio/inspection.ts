/** What the engine tells the editor of block types and of a diagram. All of it is plain data. */
import type { BlockDescription, BlockType, Fault, Shape } from '../index.js';

export interface Catalogue {
  types: Record<string, BlockType>;
  shipped: Record<string, string>;
}

export interface Inspection {
  faults: readonly Fault[];
  /** By file id and block name. A block with faulty parameters has none. */
  faces: Record<string, Record<string, BlockDescription>>;
  /** By names such as `controller/law.K`. Known only if there are no faults. */
  shapes?: Record<string, Shape>;
}
