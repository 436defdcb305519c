import { isStream, type BlockDefinition, type Equations } from './definition.js';
import type { Sheet, Shelf } from './shelf.js';
import type { Formula, Scope, Override } from './formula.js';
import type { Place } from './place.js';
import type { SmallMap } from './small-map.js';

/** An output of `block`, or, seen from inside a subsystem, one of its inputs. */
export interface Port {
  readonly block: Instance;
  readonly name: string;
  readonly inward?: boolean;
}

export interface Wire {
  readonly from: Port;
  readonly place: Place;
}

export interface Plot {
  title: string;
  axis?: string;
  log?: boolean;
  marks?: readonly string[];
  lines: Map<string, Formula>;
}

/** The inside of a subsystem, or of the whole diagram. */
export interface Interior {
  readonly sheet: Sheet;
  readonly shelf: Shelf;
  /** In order of name, so that the order in the file changes nothing. */
  readonly blocks: Map<string, Instance>;
  readonly outputs: Map<string, Formula>;
  readonly metrics: Map<string, Formula>;
  readonly plots: Plot[];
  /** What `--set` and `--swap` change in it. */
  readonly override?: Override;
}

/** One block of a diagram, with its parameters evaluated and its inputs wired. */
export interface Instance {
  /** Such as `controller/law`; empty for the whole diagram. */
  readonly path: string;
  readonly place: Place;
  readonly definition?: BlockDefinition;
  readonly interior?: Interior;
  /** Of a stream block. Others have theirs in `scope` and `equations`. */
  readonly params: Readonly<Record<string, unknown>>;
  /** The numbers that its own equations see. */
  readonly scope: Scope;
  readonly equations: Equations;
  /** By input. */
  readonly wires: SmallMap<Wire>;
  /** Is another file or type than its entry names. */
  readonly swapped?: boolean;
  /** With one, it runs as its export would. */
  readonly samplePeriod?: number;
}

export const inputsOf = ({ equations: { inputs = [], optionalInputs } }: Instance) =>
  optionalInputs ? [...inputs, ...Object.keys(optionalInputs)] : inputs;

export const outputsOf = ({ equations, interior }: Instance) =>
  interior ? [...interior.outputs.keys()] : Object.keys(equations.outputs ?? {});

export const childPath = (parent: string, name: string) => (parent ? `${parent}/${name}` : name);

export const portName = ({ block, name }: Port) => (block.path ? `${block.path}.${name}` : name);

export const eventsOf = ({ definition, equations }: Pick<Instance, 'definition' | 'equations'>) =>
  definition && isStream(definition)
    ? (definition.announces ?? [])
    : Object.keys(equations.events ?? {});

/** Every block under `root`, itself included, parents first. */
export function instancesOf(root: Instance): Instance[] {
  const all = [root];
  for (const parent of all)
    for (const child of parent.interior?.blocks.values() ?? []) all.push(child);
  return all;
}

export function headingOf({ interior, place }: Instance): { title: string; description?: string } {
  const { title = place.source.name, description } = interior?.sheet.json ?? {};
  return { title, description };
}
