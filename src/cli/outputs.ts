/** The files of --out and --report. */
import type { BlockDefinition } from '../diagram/definition.js';
import type { Diagram } from '../diagram/diagram.js';
import { messageOf } from '../language/wording.js';
import { AtomicFile } from '../node/atomic.js';
import { endingOf } from '../formats/results/save.js';
import { checkUnused, filesUsedBy, isOccupied, keptNotice } from '../node/targets.js';
import { UsageError } from './options.js';
import { complain, say } from './terminal.js';

export interface OutputFlags {
  out?: string;
  report?: string;
}

/** Refuses, before a long run, a file that could not be written or that the diagram uses. */
export function checkOutputs(
  { out, report }: OutputFlags,
  outEndings: readonly string[],
  diagram: Diagram,
  blocks: readonly BlockDefinition[] = [],
): void {
  const check = (flag: string, file: string | undefined, endings: readonly string[]) => {
    if (file === undefined) return;
    if (!endings.includes(endingOf(file)))
      throw new UsageError(`${flag} ${file} must end in ${endings.join(' or ')}`);
    checkUnused(file, () => filesUsedBy(diagram, blocks));
    try {
      new AtomicFile(file).close();
    } catch (error) {
      throw new UsageError(messageOf(error));
    }
  };
  check('--out', out, outEndings);
  check('--report', report, ['.html', '.htm']);
}

/** The files to write. Where there is nothing to show, that is only those that replace nothing. */
export function outputsFor({ out, report }: OutputFlags, hasNothingToShow: boolean): OutputFlags {
  const allowed = (file?: string) =>
    file && hasNothingToShow && isOccupied(file) ? undefined : file;
  return { out: allowed(out), report: allowed(report) };
}

export function sayWritten(asked: OutputFlags, done = asked): void {
  const written = [done.out, done.report].filter(Boolean);
  if (written.length > 0) say(`\nWrote ${written.join(' and ')}`);
  for (const file of [asked.out, asked.report])
    if (file && !written.includes(file)) complain(keptNotice(file));
}
