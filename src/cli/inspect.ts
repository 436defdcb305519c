/** The commands that only look: check, list and blocks. */
import type { Command } from 'commander';
import { library } from '../../blocks/index.js';
import { compile, load } from '../model/compile.js';
import { counted, listed, quoted, suggestion } from '../language/wording.js';
import { disk, shippedPath } from '../node/disk.js';
import { pageOf } from '../model/library/reference.js';
import { SUBSYSTEM_SUMMARY } from '../model/library/block-reference.js';
import {
  blocksOf,
  compileOptionsOf,
  UsageError,
  withBlocksOption,
  withDiagramOptions,
  type DiagramFlags,
} from './options.js';
import { say, tableText, warnOf } from './terminal.js';

async function check(name: string, flags: DiagramFlags): Promise<void> {
  const { blocks, states, outputs, loops, notices } = (
    await compile(name, await compileOptionsOf(flags))
  ).outline();
  const counts = [
    counted(blocks, 'block'),
    counted(states, 'continuous state'),
    counted(Object.keys(outputs).length, 'output'),
  ];
  say(`${name} is sound: ${listed(counts)}`);
  for (const loop of loops) say(`algebraic loop through ${listed(loop, 20)}`);
  warnOf(notices);
}

async function list(): Promise<void> {
  const folders = new Map<string, string[][]>([['', []]]);
  for (const name of disk.shipped()) {
    const folder = name.slice(0, name.lastIndexOf('/') + 1);
    folders.set(folder, [
      ...(folders.get(folder) ?? []),
      [name, (await load(shippedPath(name))).title],
    ]);
  }
  const titleOf = (folder: string) =>
    folder ? `${folder} (to use in a diagram, or with --swap)` : 'Ready to run';
  say(
    [...folders].map(([folder, rows]) => tableText({ title: titleOf(folder), rows })).join('\n\n'),
  );
}

async function blocks(type: string | undefined, flags: DiagramFlags): Promise<void> {
  const families = Object.entries({ ...library, Yours: await blocksOf(flags) }).filter(
    ([, members]) => members.length > 0,
  );
  if (type === undefined) {
    const tables = families.map(([title, members]) => ({
      title,
      rows: members.map((each) => [each.type, each.summary]),
    }));
    return say(
      [...tables, { title: 'Structure', rows: [['subsystem', SUBSYSTEM_SUMMARY]] }]
        .map(tableText)
        .join('\n\n'),
    );
  }
  if (type === 'subsystem') return say(SUBSYSTEM_SUMMARY);
  const all = families.flatMap(([, members]) => members);
  const definition = all.findLast((each) => each.type === type);
  if (!definition)
    throw new UsageError(
      `unknown block type ${quoted(type)}${suggestion(
        type,
        all.map((each) => each.type),
      )}`,
    );
  say(pageOf(definition));
}

export function addInspection(program: Command): void {
  withDiagramOptions(
    program.command('check').description('find the faults of a diagram without running it'),
  ).action(check);
  program.command('list').description('list the shipped diagrams').action(list);
  withBlocksOption(
    program
      .command('blocks')
      .description('list the block types, or describe one')
      .argument('[type]'),
  ).action(blocks);
}
