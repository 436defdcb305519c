/** What a name stands for in one diagram, by the engine's order of precedence. */
import type { BlockEntry } from '../../diagram/schema.js';
import { entriesIn } from '../../diagram/set-aside.js';
import type { Catalogue } from '../inspection.js';
import { contentOf, INPUTS, recordOf, SUBSYSTEM, takenIn, tryContent } from './content.js';
import type { Role } from './expressions.js';
import { resolved, textIn, type Workspace } from './project.js';

/** A workspace, with the block types that its diagrams use. */
export interface Setting extends Workspace {
  readonly catalogue: Pick<Catalogue, 'types'>;
}

export interface Meaning {
  /** A `local` is a state or a let. */
  kind: 'param' | 'block' | 'input' | 'output' | 'metric' | 'local' | 'event' | 'other';
  /** The block that it belongs to, unless it is the diagram's own. */
  owner?: string;
  name: string;
  /** Whether there is such a thing. */
  isDeclared: boolean;
  /** For an output, that it only logs the block of the same name, so either may be meant. */
  isAlias?: boolean;
}

export type Kind = Meaning['kind'];

const keysOf = (value: unknown) => Object.keys(recordOf(value));

/** The names of a block's own, by kind. */
function namesOf(setting: Setting, id: string, entry: BlockEntry): Partial<Record<Kind, string[]>> {
  if (entry.type === SUBSYSTEM) {
    const used = tryContent(textIn(setting, resolved(setting, entry.use, id) ?? ''));
    return { param: keysOf(used?.params), input: used?.inputs, output: keysOf(used?.outputs) };
  }
  const { types } = setting.catalogue;
  if (!Object.hasOwn(types, entry.type)) return {};
  const { params, block: face } = types[entry.type];
  const takes = (key: string) => params.some(({ name }) => name === key);
  return {
    input: takes('inputs')
      ? [entry.inputs ?? []].flat().map(String)
      : [...face.inputs, ...face.optionalInputs],
    output: takes('outputs') ? keysOf(entry.outputs) : face.outputs,
    local: [...keysOf(entry.states), ...keysOf(entry.let)],
  };
}

export function meaningsIn(setting: Setting, id: string) {
  const content = contentOf(textIn(setting, id));
  const entries = entriesIn(content.blocks, content.setAside).toReversed();
  const blocks = new Map(entries.map(({ name, entry }) => [name, namesOf(setting, id, entry)]));
  const own: Partial<Record<Kind, string[]>> = {
    param: Object.keys(content.params),
    block: [...blocks.keys()],
    input: content.inputs,
    output: takenIn(content, 'outputs'),
    metric: takenIn(content, 'metrics'),
  };

  const meaning = (kind: Kind, name: string, owner?: string): Meaning => {
    const names = (owner === undefined ? own : blocks.get(owner))?.[kind];
    const isDeclared = kind === 'event' || (names?.includes(name) ?? false);
    return { kind, owner, name, isDeclared };
  };

  /** A block with one output may be read by its name alone. */
  function bareBlock(name: string, reader?: string): Meaning[] {
    const ports = blocks.get(name)?.output;
    if (ports?.length !== 1) return [];
    const isAlias =
      reader !== name && [name, `${name}.${ports[0]}`].includes(`${content.outputs[name]}`);
    return [isAlias ? { ...meaning('output', name), isAlias } : meaning('block', name)];
  }

  /** `reader` is the block, or else the output, whose expression holds the name. */
  function meaningOf(name: string, role: Role, reader?: string): Meaning {
    const of = (...kinds: Kind[]) => kinds.map((kind) => meaning(kind, name));
    const inner = (...kinds: Kind[]) => kinds.map((kind) => meaning(kind, name, reader));
    const candidates: Record<Role, () => Meaning[]> = {
      number: () => of('param'),
      equation: () => [...inner('input', 'local'), ...of('param'), ...inner('output')],
      signal: () => [...of('param'), ...bareBlock(name, reader), ...of('output', 'input')],
      metric: () => of('param', 'metric'),
      event: () => of('event'),
      line: () => of('output', 'metric', 'param'),
    };
    const found = candidates[role]().find(({ isDeclared }) => isDeclared);
    return found ?? { kind: 'other', name, isDeclared: true };
  }

  /** Of the two halves of `block.member`. */
  const halvesOf = (block: string, kind: Kind, member: string): [Meaning, Meaning] =>
    block === INPUTS
      ? [{ kind: 'other', name: block, isDeclared: true }, meaning('input', member)]
      : [meaning('block', block), meaning(kind, member, block)];

  return { meaning, meaningOf, halvesOf };
}
