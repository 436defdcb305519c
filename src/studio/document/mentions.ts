/** Every place where a diagram spells a name, in what is set aside too. */
import { applyEdits, findNodeAtLocation, type Node } from 'jsonc-parser';
import { param } from '../../diagram/param.js';
import { ASIDE } from '../../diagram/set-aside.js';
import { splice, type JsonPath } from '../../diagram/text-edit.js';
import { treeOf } from '../../diagram/text-move.js';
import { contentOf, namesAside, recordOf, SUBSYSTEM, type Content } from './content.js';
import { wordsIn, type Role } from './expressions.js';
import { meaningsIn, type Kind, type Meaning, type Setting } from './meanings.js';
import { textIn } from './project.js';

export interface Mention extends Meaning {
  path: JsonPath;
  /** Its offset in the text at `path`. Without one, it is the last key of `path`. */
  at?: number;
  /** Whether the offset is one in that key. */
  isKey?: boolean;
  /** Whether it stands in an expression. */
  isRead?: boolean;
  /** Whether it is a whole word there, and not half of `block.port`. */
  isBare?: boolean;
}

const kindOf = (make: (options: { about: string }) => { kind: string }) => make({ about: '' }).kind;
const { number, positive, nonNegative, whole, vector, matrix } = param;
const NUMERIC = [number, positive, nonNegative, whole, vector, matrix].map(kindOf);
const [FORMULA, FORMULAS, EVENTS] = [param.formula, param.formulas, param.events].map(kindOf);

const KINDS: Record<string, Kind> = {
  params: 'param',
  blocks: 'block',
  inputs: 'input',
  outputs: 'output',
  metrics: 'metric',
};

const membersOf = (value: unknown): [string | number, unknown][] =>
  Array.isArray(value) ? [...value.entries()] : Object.entries(recordOf(value));

/** Gathers the mentions of one file. `path` is where a value is, and `home` where it belongs. */
class Reader {
  readonly found: Mention[] = [];
  private readonly meanings;

  constructor(
    private readonly setting: Setting,
    id: string,
  ) {
    this.meanings = meaningsIn(setting, id);
  }

  name(kind: Kind, name: unknown, place: Pick<Mention, 'path' | 'at'>, owner?: string): void {
    this.found.push({ ...this.meanings.meaning(kind, `${name}`, owner), ...place });
  }

  part(value: unknown, path: JsonPath, [part, key, ...rest]: JsonPath): void {
    const name = `${key}`;
    if (part === 'params' || part === 'simulation') this.expression(value, path, 'number');
    if (part === 'outputs') this.expression(value, path, 'signal', name);
    if (part === 'metrics') this.expression(value, path, 'metric');
    if (part === 'wires') this.wire(`${value}`, path);
    if (part === 'plots' && rest.length > 0) this.expression(value, path, 'line');
    else if (part === 'plots')
      for (const [label, line] of membersOf(recordOf(value).lines))
        this.expression(line, [...path, 'lines', label], 'line');
    if (part === 'blocks' && rest.length > 0) this.expression(value, path, 'number');
    else if (part === 'blocks') this.block(name, recordOf(value), path);
  }

  /** The blocks and ports that a layout, or the hints for its drawing, name. */
  drawing({
    layout,
    drawing: { grid = [], groups = {}, facing = {}, names = {}, stubs = [] },
  }: Content): void {
    const read = (text: string, path: JsonPath, isKey = false) => {
      for (const { 1: block, 2: port, index } of text.matchAll(
        /([\p{L}_][\p{L}\p{N}_]*)(?:\.(\S+))?/gu,
      )) {
        const halves = this.meanings.halvesOf(block, 'output', port ?? '').slice(0, port ? 2 : 1);
        halves.forEach((half, step) =>
          this.found.push({ ...half, path, isKey, at: index + step * (block.length + 1) }),
        );
      }
    };
    const readAll = (list: string[], ...home: string[]) =>
      list.forEach((text, index) => read(text, ['drawing', ...home, index]));
    readAll(grid, 'grid');
    readAll(stubs, 'stubs');
    for (const [label, members] of Object.entries(groups)) readAll(members, 'groups', label);
    for (const key of Object.keys(layout)) read(key, ['layout', key], true);
    for (const key of Object.keys(facing)) read(key, ['drawing', 'facing', key], true);
    for (const key of Object.keys(names)) read(key, ['drawing', 'names', key], true);
  }

  private expression(value: unknown, home: JsonPath, role: Role, reader?: string): void {
    for (const { path, at, text, role: own } of wordsIn(value, home, role)) {
      const [head, member] = text.split('.');
      if (member === undefined) {
        const meaning = this.meanings.meaningOf(text, own, reader);
        this.found.push({ ...meaning, path, at, isRead: true, isBare: true });
      } else {
        const halves = this.meanings.halvesOf(head, own === 'event' ? own : 'output', member);
        this.found.push({ ...halves[0], path, at, isRead: true });
        this.found.push({ ...halves[1], path, at: at + head.length + 1, isRead: true });
      }
    }
  }

  private wire(text: string, path: JsonPath): void {
    const ends = /^\s*([^\s.]+?)(?:\s*\.\s*(\S+?))?\s*->\s*([^\s.]+)(?:\s*\.\s*(\S+))?/du.exec(
      text,
    );
    for (const [group, side] of [
      [1, 'output'],
      [3, 'input'],
    ] as const) {
      this.meanings
        .halvesOf(`${ends?.[group]}`, side, `${ends?.[group + 1]}`)
        .forEach((half, step) => {
          const at = ends?.indices?.[group + step]?.[0];
          if (at !== undefined) this.found.push({ ...half, path, at });
        });
    }
  }

  private block(owner: string, entry: Record<string, unknown>, home: JsonPath): void {
    const { types } = this.setting.catalogue;
    const params = Object.hasOwn(types, `${entry.type}`) ? types[`${entry.type}`].params : [];
    for (const [key, value] of Object.entries(entry)) {
      if (['type', 'note', 'use', 'file'].includes(key)) continue;
      const path = [...home, key];
      // A subsystem takes numbers, and so most likely does a type that is unknown here.
      const kind = params.find(({ name }) => name === key)?.kind ?? NUMERIC[0];
      if (entry.type === SUBSYSTEM) this.name('param', key, { path }, owner);
      if (NUMERIC.includes(kind)) this.expression(value, path, 'number');
      else if (kind === FORMULA) this.expression(value, path, 'equation', owner);
      else if (kind === FORMULAS) this.equations(owner, value, path, KINDS[key] ?? 'local');
      else if (kind === EVENTS) this.events(owner, value, path);
      else if (key === 'inputs')
        for (const [index, name] of membersOf(value))
          this.name('input', name, { path: [...path, index], at: 0 }, owner);
    }
  }

  private equations(owner: string, value: unknown, home: JsonPath, kind: Kind): void {
    for (const [name, equation] of membersOf(value)) {
      this.name(kind, name, { path: [...home, name] }, owner);
      this.expression(equation, [...home, name], 'equation', owner);
    }
  }

  private events(owner: string, value: unknown, home: JsonPath): void {
    for (const [name, event] of membersOf(value)) {
      const { when, set } = recordOf(event);
      this.expression(when, [...home, name, 'when'], 'equation', owner);
      this.equations(owner, set, [...home, name, 'set'], 'local');
    }
  }
}

/** What is set aside and is read from there goes by its own name, even if another has taken it. */
function isAmongAsides(content: Content, { path, kind, name, owner }: Mention): boolean {
  const [part, own] = owner === undefined ? [`${kind}s`, name] : ['blocks', owner];
  return path[0] === ASIDE && kind !== 'param' && namesAside(content, part).includes(own);
}

export function mentionsIn(setting: Setting, id: string): Mention[] {
  const content = contentOf(textIn(setting, id));
  const reader = new Reader(setting, id);
  const { setAside, ...parts } = content;
  for (const [part, members] of Object.entries(parts)) {
    for (const [key, value] of membersOf(members)) {
      const path = [part, key];
      if (part === 'inputs') reader.name('input', value, { path, at: 0 });
      else if (part in KINDS) reader.name(KINDS[part], key, { path });
      reader.part(value, path, path);
    }
  }
  reader.drawing(content);
  setAside.forEach(({ path: home, value }, index) => {
    const [part, block, key] = home;
    const step = (depth: number) => ({ path: [ASIDE, index, 'path', depth], at: 0 });
    if (part === 'blocks' && key !== undefined) {
      reader.name('block', block, step(1));
      reader.name('param', key, step(2), `${block}`);
    }
    reader.part(value, [ASIDE, index, 'value'], home);
  });
  return reader.found.map((mention) =>
    isAmongAsides(content, mention) ? { ...mention, kind: 'other', isDeclared: true } : mention,
  );
}

/** Spells each mention as `replace` says, and touches nothing else. */
export function withMentionsReplaced(
  text: string,
  mentions: readonly Mention[],
  replace: (mention: Mention) => string | undefined,
): string {
  const tree = treeOf(text);
  const strings = new Map<Node, { at: number; name: string; word: string }[]>();
  for (const mention of mentions) {
    const { path, at, name } = mention;
    const word = replace(mention);
    const value = word === undefined ? undefined : findNodeAtLocation(tree, [...path]);
    const node = at === undefined || mention.isKey ? value?.parent?.children?.[0] : value;
    if (word !== undefined && node?.type === 'string')
      strings.set(node, [...(strings.get(node) ?? []), { at: at ?? 0, name, word }]);
  }
  const edits = [...strings].map(([{ offset, length, value }, words]) => {
    const spelt = words
      .sort((a, b) => b.at - a.at)
      .reduce((before, { at, name, word }) => splice(before, at, at + name.length, word), value);
    return { offset, length, content: JSON.stringify(spelt) };
  });
  return applyEdits(text, edits);
}
