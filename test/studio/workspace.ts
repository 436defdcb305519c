import { compile, load, shippedDiagrams } from '../../src/index.js';
import { SHIPPED } from '../../src/studio/protocol.js';
import { catalogue } from '../../src/studio/worker/checking.js';

export const shipped = shippedDiagrams();
export const EXAMPLE = shipped['memory-mrac.json'];

const known = await catalogue();
const library = Object.fromEntries(
  Object.entries(shipped).map(([name, text]) => [SHIPPED + name, text]),
);

/** The studio with `text` open as a.json. */
export const spaceOf = (text, others = {}) => ({
  project: { root: 'a.json', texts: { 'a.json': text } },
  library: { ...library, ...others },
  catalogue: known,
});

export const runOf = async (files, root = 'a.json', set = {}) =>
  (await compile(await load(root, { files }))).run({ set });
