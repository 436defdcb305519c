import type { Command } from 'commander';
import { saveDiagram } from '../model/editing.js';
import { endingOf } from '../formats/results/save.js';
import { isOccupied } from '../node/targets.js';
import { newLoop } from '../studies/new/loop.js';
import type { PlantGiven } from '../studies/new/plant.js';
import { blocksOf, numberIn, pairsOf, UsageError, valueOf, withBlocksOption } from './options.js';
import { say } from './terminal.js';

interface NewFlags {
  plant: string[];
  speed?: number;
  controller?: string;
  blocks?: string[];
  force?: boolean;
}

const EXAMPLES = `
Examples:
  loopwright new motor.json --plant "A=[0, 1; 0, -2]" "B=[0; 200]" --speed 10
  loopwright new tank.json --plant num=3 "den=[600, 70, 1]" --speed 0.1
  loopwright new wing.json --plant plants/wing-rock.json --speed 1`;

function plantIn(words: string[]): PlantGiven {
  if (words.length === 1 && !/^\s*\w+\s*=/.test(words[0])) return words[0];
  const pairs = pairsOf('--plant', words, '"A=[0, 1; 0, -2]" "B=[0; 200]"');
  return Object.fromEntries(pairs.map(([name, text]) => [name, valueOf(text)])) as PlantGiven;
}

async function write(file: string, flags: NewFlags): Promise<void> {
  if (endingOf(file) !== '.json') throw new UsageError(`${file} must end in .json`);
  if (isOccupied(file) && !flags.force)
    throw new UsageError(`${file} is there already. Choose another name, or add --force.`);
  const { speed, controller } = flags;
  const options = { plant: plantIn(flags.plant), speed, controller, blocks: await blocksOf(flags) };
  const diagram = await newLoop(options);
  await saveDiagram(diagram, file);
  const { params, description } = diagram.toJSON();
  const word = /^[\w./-]+$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`;
  say(`Wrote ${file}, with a speed of ${params?.speed} rad/s.\n${description}\n\nNext:`);
  say(`  loopwright run ${word} --report loop.html`);
  say(`  loopwright compare ${word} --swap controller=memory-mrac-auto,pid,lqr,ideal`);
}

export const addNew = (program: Command) =>
  withBlocksOption(program.command('new').description('write a loop round a plant of your own'))
    .argument('<file>', 'the .json file to write')
    .requiredOption('--plant <what...>', 'A=... B=... [C=...], or num=... den=..., or a diagram')
    .option('--speed <rad/s>', "of the reference model (default: twice the plant's)", numberIn)
    .option('--controller <file>', 'the one to start with (default: memory-mrac-auto)')
    .option('--force', 'write over the file if it is there')
    .addHelpText('after', EXAMPLES)
    .action(write);
