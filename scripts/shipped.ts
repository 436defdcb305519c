import { readdirSync, readFileSync } from 'node:fs';
import { viewerScript } from '../src/drawing/viewer/script.js';

const diagrams = readdirSync('diagrams', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.json'))
  .sort()
  .map((name) => [name.replaceAll('\\', '/'), readFileSync(`diagrams/${name}`, 'utf8')]);

/** What a bundler must define for src/node/shipped.ts and src/drawing/viewer/script.ts. */
export const define = {
  SHIPPED_DIAGRAMS: JSON.stringify(Object.fromEntries(diagrams)),
  VIEWER_SCRIPT: JSON.stringify(viewerScript()),
};
