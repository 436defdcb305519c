/** Changes to a diagram's blocks and wires. Each takes a text, and touches only what it must. */
import type { Layout } from '../../drawing/diagram/content.js';
import { contentOf, edited, endsOf, type Content, type End } from './content.js';

export type { Layout };

export function withLayout(text: string, layout: Layout): string {
  const before = contentOf(text).layout;
  if (Object.keys(before).length === 0) return edited(text, [[['layout'], layout]]);
  const moved = Object.entries(layout).filter(([name, at]) => `${before[name]}` !== `${at}`);
  return edited(
    text,
    moved.map(([name, at]) => [['layout', name], at]),
  );
}

export function withWires(text: string, added: readonly string[]): string {
  const { wires } = contentOf(text);
  return edited(
    text,
    added.map((wire, index) => [['wires', wires.length + index], wire]),
  );
}

/** The outputs that merely log a port of one of `blocks`. */
export const logsOf = ({ outputs }: Content, blocks: readonly string[]) =>
  Object.entries(outputs).flatMap(([name, value]) => {
    const [source] = endsOf(`${value}`);
    const isPort = typeof value === 'string' && /^[\p{L}\p{N}_]+\.[\p{L}\p{N}_]+$/u.test(value);
    return isPort && blocks.includes(source.block) ? [{ name, source }] : [];
  });

/** Removes blocks with their wires and the outputs that merely log them, and wires by index. */
export function without(text: string, blocks: readonly string[], wires: readonly number[] = []) {
  const content = contentOf(text);
  const isGone = ({ block }: End) => blocks.includes(block);
  const cut = content.wires.flatMap((wire, index) =>
    wires.includes(index) || endsOf(wire).some(isGone) ? [['wires', index]] : [],
  );
  const logs = logsOf(content, blocks).map(({ name }) => ['outputs', name]);
  const entries = blocks.flatMap((name) => ['blocks', 'layout'].map((part) => [part, name]));
  const facing = blocks
    .filter((name) => content.drawing.facing?.[name])
    .map((name) => ['drawing', 'facing', name]);
  return edited(
    text,
    [...cut.reverse(), ...logs, ...entries, ...facing].map((path) => [path, undefined]),
  );
}
