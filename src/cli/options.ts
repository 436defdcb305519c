/** The options that commands share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { CompileOptions } from '../model/compile.js';
import { SOLVER_NAMES } from '../diagram/schema.js';
import { quoted } from '../language/wording.js';
import { loadBlocks } from './block-modules.js';

/** A fault in the arguments. */
export class UsageError extends Error {}

export interface DiagramFlags {
  set?: string[];
  swap?: string[];
  blocks?: string[];
  solver?: string;
}

export const collect = (value: string, earlier: string[] = []) => [...earlier, value];

export const withBlocksOption = (command: Command) =>
  command.option(
    '--blocks <module>',
    'add the block types that a .ts or .js file exports',
    collect,
  );

export const withDiagramOptions = (
  command: Command,
  swap = ['<block=file>', 'use another diagram, or block type, for a block at any depth'],
) =>
  withBlocksOption(
    command
      .argument('<diagram>', 'a file, or the name of a shipped diagram')
      .option(
        '--set <path=value>',
        'change A, A[1,0], controller.kphi, simulation.stop, ...',
        collect,
      )
      .option(`--swap ${swap[0]}`, swap[1], collect)
      .addOption(new Option('--solver <name>', "instead of the diagram's").choices(SOLVER_NAMES)),
  );

export function pairsOf(
  flag: string,
  args: readonly string[] = [],
  example: string,
): [string, string][] {
  return args.map((arg) => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(arg) ?? [];
    if (name === undefined)
      throw new UsageError(
        `${flag} takes a name and a value, as in ${flag} ${example}, not ${quoted(arg)}`,
      );
    return [name.trim(), value.trim()];
  });
}

/**
 * JSON if it is that, so that `[[1, 2], [3, 4]]` means what it does in a file; else an expression.
 */
export function valueOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export async function blocksOf({ blocks = [] }: DiagramFlags) {
  try {
    return await loadBlocks(blocks);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

export async function compileOptionsOf(flags: DiagramFlags): Promise<CompileOptions> {
  const set = pairsOf('--set', flags.set, 'simulation.stop=20').map(([path, text]) => [
    path,
    valueOf(text),
  ]);
  if (flags.solver) set.push(['simulation.solver', flags.solver]);
  const swap = pairsOf('--swap', flags.swap, 'controller=controllers/classical.json');
  return {
    set: Object.fromEntries(set),
    swap: Object.fromEntries(swap),
    blocks: await blocksOf(flags),
  };
}

export function numberIn(text: string): number {
  const value = text === 'inf' ? Infinity : Number(text);
  if (text.trim() === '' || Number.isNaN(value)) throw new InvalidArgumentError('Give a number.');
  return value;
}

export function recordOf<T>(
  flag: string,
  pairs: readonly (readonly [string, T])[],
  complaint = 'this is given twice',
): Record<string, T> {
  const twice = pairs.find(([name], index) => pairs.findIndex(([other]) => other === name) < index);
  if (twice) throw new UsageError(`${flag} ${twice[0]}: ${complaint}`);
  return Object.fromEntries(pairs);
}

export const variedBy = (args: string[]) =>
  recordOf('--vary', pairsOf('--vary', args, 'controller.kphi=10,40'), 'this path is varied twice');
