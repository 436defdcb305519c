import type { Command } from 'commander';
import { quoted } from '../language/wording.js';
import { blocksOf, UsageError, withBlocksOption } from './options.js';
import { complain, say } from './terminal.js';

function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new UsageError(`--port takes a whole number up to 65535, not ${quoted(text)}`);
}

interface StudioFlags {
  port?: number;
  open: boolean;
  blocks?: string[];
}

async function studio(file: string | undefined, flags: StudioFlags) {
  const { blockScriptOf, launch, openBrowser, Refusal } =
    await import('../studio/server/launch.js');
  const refuse = (error: unknown) => {
    throw error instanceof Refusal ? new UsageError(error.message) : error;
  };
  const script = flags.blocks && (await blockScriptOf(flags.blocks).catch(refuse));
  // A module that throws, or exports no block, is refused as by every other command.
  await blocksOf(flags);
  const address = await launch(file, flags.port, script).catch(refuse);
  say(address);
  complain(`The studio is at that address, with the diagrams in ${process.cwd()}. Ctrl+C ends it.`);
  if (flags.open && process.stdout.isTTY) openBrowser(address);
}

export const addStudio = (program: Command) =>
  withBlocksOption(program.command('studio'))
    .description('draw, run and compare diagrams in the browser')
    .argument('[diagram]', 'a file under this folder, which may be new, or a shipped diagram')
    .option('--port <number>', 'listen on this port of 127.0.0.1; 0 takes any', portOf)
    .option('--no-open', 'print the address without opening a browser')
    .action(studio);
