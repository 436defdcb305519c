/** A diagram's text as the editor sees it: whatever can be drawn, however faulty the rest. */
import { messageOf } from '../../language/wording.js';
import { isRecord, parseJson } from '../../diagram/json.js';
import { drawingSchema, type BlockEntry, type DrawingHints } from '../../diagram/schema.js';
import { asidesIn, type Aside } from '../../diagram/set-aside.js';
import { sheetOf } from '../../diagram/shelf.js';
import { nodeAt } from '../../diagram/text-move.js';
import { editJson, type JsonPath } from '../../diagram/text-edit.js';
import { INPUTS, type Point } from '../../drawing/diagram/content.js';
import { isPoint } from '../../drawing/diagram/levels.js';

export { INPUTS, type Point };
export type Entries = Record<string, unknown>;

export const SUBSYSTEM = 'subsystem';

export interface Content {
  title: string;
  description: string;
  params: Entries;
  inputs: string[];
  blocks: Record<string, BlockEntry>;
  wires: string[];
  outputs: Entries;
  metrics: Entries;
  plots: Entries[];
  simulation: Entries;
  layout: Record<string, Point>;
  drawing: DrawingHints;
  setAside: Aside[];
}

export const recordOf = (value: unknown): Entries =>
  isRecord(value) ? value : Object.create(null);
export const textOf = (value: unknown) => (typeof value === 'string' ? value : '');
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

const isEntry = (value: unknown): value is BlockEntry =>
  isRecord(value) && typeof value.type === 'string';

/** A record that inherits nothing, so that a block may be called `constructor`. */
export const tableOf = <T>(entries: Iterable<readonly [string, T]>): Record<string, T> =>
  Object.assign(Object.create(null), Object.fromEntries(entries));

const only = <T>(value: unknown, fits: (member: unknown) => member is T) =>
  tableOf(Object.entries(recordOf(value)).filter((pair): pair is [string, T] => fits(pair[1])));

function parsed(text: string): Content | undefined {
  let json: unknown;
  try {
    json = parseJson({ name: '', text });
  } catch {
    return undefined;
  }
  if (!isRecord(json) || !isRecord(json.blocks)) return undefined;
  return {
    title: textOf(json.title),
    description: textOf(json.description),
    params: recordOf(json.params),
    inputs: listOf(json.inputs).map(textOf),
    blocks: only(json.blocks, isEntry),
    wires: listOf(json.wires).map(textOf),
    outputs: recordOf(json.outputs),
    metrics: recordOf(json.metrics),
    plots: listOf(json.plots).map(recordOf),
    simulation: recordOf(json.simulation),
    layout: only(json.layout, isPoint),
    drawing: drawingSchema.safeParse(json.drawing).data ?? {},
    setAside: asidesIn(json),
  };
}

const MOST_REMEMBERED = 64;
const remembered = new Map<string, Content | undefined>();

/** Undefined if the text is not JSON with blocks. */
export function tryContent(text: string): Content | undefined {
  if (!remembered.has(text)) {
    if (remembered.size === MOST_REMEMBERED) remembered.clear();
    remembered.set(text, parsed(text));
  }
  return remembered.get(text);
}

export function contentOf(text: string): Content {
  const content = tryContent(text);
  if (!content) throw new Error('Mend the JSON first.');
  return content;
}

/** The first reason why the engine could not even load a file, if there is one. */
export function damageOf(name: string, text: string): string | undefined {
  try {
    sheetOf(parseJson({ name, text }), { name, text });
    return undefined;
  } catch (error) {
    return messageOf(error).split('\n')[0];
  }
}

export type NamedPart = 'blocks' | 'outputs' | 'metrics';

export const namesAside = ({ setAside }: Content, part: string) =>
  setAside.flatMap(({ path }) => (path[0] === part && path.length === 2 ? [`${path[1]}`] : []));

/** The names that a new member must avoid. What is set aside will want its own again. */
export const takenIn = (content: Content, part: NamedPart) => [
  ...Object.keys(content[part]),
  ...namesAside(content, part),
];

export type Edit = readonly [path: JsonPath, value: unknown];

export const edited = (text: string, edits: readonly Edit[]) =>
  edits.reduce((before, [path, value]) => editJson(before, path, value), text);

/** Renames the key at `path`, which keeps its place and its comments. */
export function withKeyRenamed(text: string, path: JsonPath, name: string): string {
  const key = nodeAt(text, path)?.parent?.children?.[0];
  if (!key) return text;
  return text.slice(0, key.offset) + JSON.stringify(name) + text.slice(key.offset + key.length);
}

export const emptyDiagram = (title: string) =>
  `{\n  "version": 1,\n  "title": ${JSON.stringify(title)},\n  "blocks": {},\n  "wires": []\n}\n`;

export interface End {
  block: string;
  /** Left out where the block has only one. */
  port?: string;
}

export function endsOf(wire: string): [from: End, to: End] {
  const [from, to = ''] = wire.split('->');
  const endOf = (text: string): End => {
    const [block, port] = text.split('.').map((part) => part.trim());
    return { block, port };
  };
  return [endOf(from), endOf(to)];
}

export const endText = ({ block, port }: End) => (port ? `${block}.${port}` : block);
export const wireText = (from: End, to: End) => `${endText(from)} -> ${endText(to)}`;

export const settingsOf = (entry: BlockEntry) =>
  Object.entries(entry).filter(([key]) => !['type', 'note', 'use'].includes(key));
