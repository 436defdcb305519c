/** What a drawing shows, as plain data. Every text in it may be a user's. */

export interface DrawnBlock {
  name: string;
  /** The block type, or the file of a subsystem. */
  caption: string;
  note?: string;
  inputs: string[];
  outputs: string[];
}

/** One level of a diagram. Its own inputs are the outputs of a block named `in`. */
export interface Drawing {
  title: string;
  blocks: DrawnBlock[];
  wires: { from: { block: string; port: string }; to: { block: string; port: string } }[];
}
