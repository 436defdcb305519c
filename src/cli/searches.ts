/** What `fit` and `tune` share: ranges in, and values out. */
import type { Command } from 'commander';
import type { BlockDefinition } from '../diagram/definition.js';
import type { Diagram } from '../diagram/diagram.js';
import type { Banner, ReportContent, Table } from '../drawing/content.js';
import { saveContent } from '../drawing/render.js';
import { quoted } from '../language/wording.js';
import { saveDiagram } from '../model/editing.js';
import { placeInText } from '../model/with-values.js';
import { AtomicFile, saveAtomically } from '../node/atomic.js';
import { checkUnused, filesUsedBy } from '../node/targets.js';
import { collect, recordOf, UsageError } from './options.js';
import { checkOutputs, figuresOption, sayWritten, type OutputFlags } from './outputs.js';
import { complain, say, sayTables, warnOf } from './terminal.js';

export interface SearchFlags extends OutputFlags {
  free?: string[];
  save?: string;
}

export const withSearchOptions = (command: Command) =>
  command
    .option('--free <path[=low:high]>', 'a number to search for, and its range', collect)
    .option('--out <file>', 'save what was found as .json')
    .option('--save <diagram>', 'write the diagram with the values in it')
    .option('--report <file>', 'write an offline .html page')
    .addOption(figuresOption());

export function rangesOf(flag: string, args: readonly string[] = []) {
  const ranges = args.map((arg): [string, [number, number] | null] => {
    const [path, range, ...rest] = arg.split('=').map((part) => part.trim());
    if (range === undefined) return [path, null];
    const ends = range
      .split(':')
      .map((end, i) =>
        end.trim() === '' ? (i ? 1 : -1) * Infinity : Number(end.replace('inf', 'Infinity')),
      );
    if (ends.length !== 2 || ends.some(Number.isNaN) || rest.length > 0)
      throw new UsageError(
        `${flag} takes a path and perhaps a range, as in ${flag} k=0:10, not ${quoted(arg)}`,
      );
    return [path, [ends[0], ends[1]]];
  });
  return recordOf(flag, ranges, 'this is set free twice');
}

/** Refuses, before a long search, what could not be written. `logs` are the files that it reads. */
export function checkTargets(
  flags: SearchFlags,
  diagram: Diagram,
  blocks: readonly BlockDefinition[] = [],
  logs: readonly string[] = [],
): void {
  const { out, report, save } = flags;
  checkOutputs(flags, ['.json'], diagram, blocks);
  for (const file of [out, report, save]) if (file) checkUnused(file, () => logs);
  if (save === undefined) return;
  if (save === out) throw new UsageError('--save and --out need files of their own');
  checkUnused(save, () => filesUsedBy(diagram, blocks).filter((id) => id !== diagram.sheet.id));
  for (const path of Object.keys(rangesOf('--free', flags.free))) placeInText(diagram, path);
  new AtomicFile(save).close();
}

export interface Findings {
  found: { title: string; status: string; warnings: string[]; diagram(): Diagram };
  isGood: boolean;
  verdict: Banner;
  tables: Table[];
  page(): ReportContent;
}

const asJson = (_: string, value: unknown) => (value instanceof Float64Array ? [...value] : value);

/** Only an answer, or the best at an interruption, is written into a diagram. */
export async function deliver(
  flags: SearchFlags,
  { found, isGood, verdict, tables, page }: Findings,
) {
  const { out, save } = flags;
  const isInterrupted = found.status === 'interrupted';
  say(found.title);
  (isGood ? say : complain)(`\n${verdict.title}. ${verdict.lines.join(' ')}`);
  sayTables(tables);
  warnOf(found.warnings);
  if (!isGood) process.exitCode = isInterrupted ? 130 : 1;
  if (out) await saveAtomically(out, [JSON.stringify({ version: 1, ...found }, asJson), '\n']);
  await saveContent(page, flags);
  sayWritten(flags);
  if (save === undefined) return;
  if (!isGood && !isInterrupted)
    return complain(`${save} was not written, as these values are no answer`);
  await saveDiagram(found.diagram(), save);
  say(`Saved the values in ${save}`);
}
