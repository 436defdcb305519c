/** What the editor asks of the engine between runs. */
import { compile, describeBlocks, describeBlockTypes, DiagramError, load } from '../../index.js';
import { shippedDiagrams, swapped, type Fault } from '../../index.js';
import type { Catalogue, Inspection } from '../inspection.js';
import type { Bundle } from '../protocol.js';
import { userBlocks } from './blocks.js';

export const catalogue = (): Catalogue => ({
  types: describeBlockTypes({ blocks: userBlocks }),
  shipped: shippedDiagrams(),
});

/** Advice on how to write a wire or a script is of no use to someone who draws. */
const forCanvas = (fault: Fault): Fault => ({
  ...fault,
  message: fault.message
    .replace(/ Add one that ends in .*/, '')
    .replace('give compile its inputs', 'feed it from a log under Fit'),
});

/** `failure` tells why the modules of `--blocks` are not loaded, which hides all other faults. */
export async function inspect({ root, files }: Bundle, failure?: string): Promise<Inspection> {
  let faces = {};
  try {
    const diagram = await load(root, { files });
    faces = describeBlocks(diagram, { blocks: userBlocks });
    if (failure !== undefined) return { faces, faults: [{ file: root, message: failure }] };
    const model = await compile(diagram, { blocks: userBlocks });
    return { faces, faults: [], shapes: model.outline().ports };
  } catch (error) {
    if (error instanceof DiagramError) return { faces, faults: error.faults.map(forCanvas) };
    return { faces, faults: [{ file: root, message: (error as Error).message }] };
  }
}

/** The root's text after a swap. */
export const swap = async ({ root, files }: Bundle, block: string, file: string) =>
  swapped(await load(root, { files }), block, file, { blocks: userBlocks }).diagram.text;
