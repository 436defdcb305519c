/** The files of --out, --report and --figures. */
import { Option } from 'commander';
import type { BlockDefinition } from '../diagram/definition.js';
import type { Diagram } from '../diagram/diagram.js';
import { listed, messageOf } from '../language/wording.js';
import { AtomicFile } from '../node/atomic.js';
import { checkFigureFolder } from '../drawing/render.js';
import { endingOf, filesWrittenFor } from '../formats/results/save.js';
import { checkUnused, filesUsedBy, isOccupied, keptNotice } from '../node/targets.js';
import { UsageError } from './options.js';
import { complain, say } from './terminal.js';

export interface OutputFlags {
  out?: string;
  report?: string;
  figures?: string;
}

type Used = () => readonly string[];

export const figuresOption = () =>
  new Option('--figures <folder>', 'write each chart and drawing of the page as an .svg file');

function asUsage(check: () => void): void {
  try {
    check();
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

function checkFile(flag: string, file: string, endings: readonly string[], used: Used): void {
  if (!endings.includes(endingOf(file)))
    throw new UsageError(`${flag} ${file} must end in ${endings.join(' or ')}`);
  for (const each of filesWrittenFor(file)) {
    checkUnused(each, used);
    asUsage(() => new AtomicFile(each).close());
  }
}

export function checkPages({ report, figures }: OutputFlags, used: Used, flag = '--report'): void {
  if (report !== undefined) checkFile(flag, report, ['.html', '.htm'], used);
  if (figures !== undefined) asUsage(() => checkFigureFolder(figures));
}

/** Refuses, before a long run, a file that could not be written or that the diagram uses. */
export function checkOutputs(
  flags: OutputFlags,
  outEndings: readonly string[],
  diagram: Diagram,
  blocks: readonly BlockDefinition[] = [],
): void {
  const used = () => filesUsedBy(diagram, blocks);
  if (flags.out !== undefined) checkFile('--out', flags.out, outEndings, used);
  checkPages(flags, used);
}

const namesIn = ({ out, report, figures }: OutputFlags) =>
  [out, report, figures].filter((name) => name !== undefined);

/** The files to write. Where there is nothing to show, that is only those that replace nothing. */
export function outputsFor(flags: OutputFlags, hasNothingToShow: boolean): OutputFlags {
  if (!hasNothingToShow) return flags;
  const allowed = (file?: string) => (file && isOccupied(file) ? undefined : file);
  return { out: allowed(flags.out), report: allowed(flags.report) };
}

/** Tells whether all that was asked for was written. */
export function sayWritten(asked: OutputFlags, done = asked): boolean {
  const written = namesIn(done);
  const kept = namesIn(asked).filter((name) => !written.includes(name));
  if (written.length > 0) say(`\nWrote ${listed(written)}`);
  for (const name of kept) complain(keptNotice(name));
  return kept.length === 0;
}
