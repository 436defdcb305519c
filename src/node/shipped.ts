import { decodeText } from '../diagram/text.js';
import { disk, shippedPath } from './disk.js';

/** The bundler puts the texts of diagrams/ here, so that a browser has them too. */
declare const SHIPPED_DIAGRAMS: Record<string, string> | undefined;

/** The text of each shipped diagram, by a name such as `controllers/classical.json`. */
export function shippedDiagrams(): Record<string, string> {
  if (typeof SHIPPED_DIAGRAMS === 'object') return { ...SHIPPED_DIAGRAMS };
  const files = disk.shipped().map((name) => `${name}.json`);
  return Object.fromEntries(
    files.map((file) => [file, decodeText(disk.read(shippedPath(file), Infinity))]),
  );
}
