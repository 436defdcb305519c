/** Exports a diagram, or one of its blocks, as C or as an FMU. */
import { exportDiagram, load } from '../../index.js';
import type { ExportSettings, Generated, Request } from '../study-protocol.js';
import { userBlocks } from './blocks.js';

const KINDS = { free: 'can be set', derived: 'follows from the others', constant: 'constant' };

export async function generate({ bundle, settings }: Request<ExportSettings>): Promise<Generated> {
  // The token of an FMU is a digest of its code.
  if (settings.to !== 'c' && !crypto.subtle)
    throw new Error('On plain HTTP a browser cannot make an FMU. Open this page over HTTPS.');
  const diagram = await load(bundle.root, { files: bundle.files });
  const { files, period, parameters, warnings } = await exportDiagram(diagram, {
    ...settings,
    blocks: userBlocks,
  });
  const rows = Object.entries(parameters).map(([name, { kind, reason }]) => [
    name,
    reason ? `${KINDS[kind]}: ${reason}` : KINDS[kind],
  ]);
  return {
    verdict: `Made ${Object.keys(files).join(' and ')}`,
    tone: 'good',
    notes: period === null ? [] : [`It takes a step every ${period} s.`],
    warnings,
    tables: rows.length > 0 ? [{ title: 'Parameters', rows }] : [],
    figures: [],
    files,
  };
}
