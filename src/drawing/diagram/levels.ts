/** What the levels of a drawing take from a diagram's JSON, whether or not that is sound. */
import type { DrawingHints } from '../../diagram/schema.js';
import {
  INPUTS,
  type Drawing,
  type DrawnBlock,
  type DrawnOutput,
  type Layout,
  type Point,
} from './content.js';
import { hinted } from './netlist.js';

export const isPoint = (value: unknown): value is Point =>
  Array.isArray(value) &&
  value.length === 2 &&
  value.every((part) => Math.abs(part) < 1e9 && typeof part === 'number');

export function drawnOutputs(
  outputs: Readonly<Record<string, unknown>>,
  blocks: readonly DrawnBlock[],
  inputs: readonly string[],
): DrawnOutput[] {
  const ports = new Map([
    [INPUTS, inputs],
    ...blocks.map(({ name, outputs }) => [name, outputs] as const),
  ]);
  return Object.entries(outputs).map(([name, value]) => {
    const written = typeof value === 'string' ? value.trim() : JSON.stringify(value);
    const [block, ...rest] = written.split('.');
    const own = ports.get(block) ?? [];
    const port = rest.length === 0 && own.length === 1 ? own[0] : rest.join('.');
    return { name, written, port: own.includes(port) ? { block, port } : undefined };
  });
}

/** A level's own layout and hints, with what the whole diagram has changed of them. */
export function appearanceOf(
  own: { layout?: Readonly<Record<string, unknown>>; drawing?: DrawingHints },
  file: string,
  whole?: DrawingHints,
): Pick<Drawing, 'layout' | 'hints'> {
  const changed = hinted(whole?.inside, file);
  const places = Object.entries({ ...own.layout, ...changed?.layout });
  const layout = Object.fromEntries(places.filter(([, at]) => isPoint(at))) as Layout;
  const hints = { ...own.drawing, facing: { ...own.drawing?.facing, ...changed?.facing } };
  return { layout, hints };
}
