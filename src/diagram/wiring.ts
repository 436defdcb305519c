import { listed, quoted, suggestion } from '../language/wording.js';
import { errorAt, type Faults } from './faults.js';
import {
  inputsOf,
  outputsOf,
  portName,
  type Instance,
  type Interior,
  type Port,
  type Wire,
} from './instance.js';
import { atOffset, keyOf, within, type Place } from './place.js';

/** What a swap left without a signal. */
export interface Severed {
  /** Blocks with a wire from a port that is gone. */
  readonly starved: Map<Instance, Place>;
  /** Wires into ports that are gone, or from them into optional inputs. */
  readonly wires: string[];
}

/** A large diagram has many, so it makes its parts only when they are asked for. */
class ListedWire implements Wire {
  private readonly block: Instance;
  private readonly name: string;
  private readonly inward?: boolean;

  constructor(
    { block, name, inward }: Port,
    private readonly list: Place,
    private readonly index: number,
  ) {
    this.block = block;
    this.name = name;
    this.inward = inward;
  }

  get from(): Port {
    return { block: this.block, name: this.name, inward: this.inward };
  }

  get place(): Place {
    return within(this.list, this.index);
  }
}

type Side = 'input' | 'output';

/** The port at one end of a wire: `gone` after a swap, undefined if its block was faulty. */
function portAt(
  owner: Instance,
  interior: Interior,
  text: string,
  side: Side,
  place: Place,
): Port | 'gone' | undefined {
  const dot = text.indexOf('.');
  const name = (dot < 0 ? text : text.slice(0, dot)).trim();
  const port = dot < 0 ? undefined : text.slice(dot + 1).trim();
  const inward = name === 'in';
  if (inward && side === 'input')
    throw errorAt(place, 'a wire cannot end at "in", which stands for the inputs');
  const block = inward ? owner : interior.blocks.get(name);
  if (!block) {
    const known = interior.sheet.json.blocks;
    if (Object.hasOwn(known, name)) return undefined;
    throw errorAt(
      place,
      `there is no block ${quoted(name)}${suggestion(name, Object.keys(known))}`,
    );
  }
  const ports = side === 'input' || inward ? inputsOf(block) : outputsOf(block);
  const noun = inward ? 'input' : side;
  const subject = inward ? 'this diagram' : name;
  if (port === undefined) {
    const required = noun === 'input' ? (block.equations.inputs ?? []) : ports;
    if (required.length === 1) return { block, name: required[0], inward };
    if (ports.length === 0) throw errorAt(place, `${subject} has no ${noun}s`);
    throw errorAt(
      place,
      `${subject} has the ${noun}s ${listed(ports)}. Say which, as in ${name}.${ports[0]}.`,
    );
  }
  if (ports.includes(port)) return { block, name: port, inward };
  if (block.swapped && !inward) return 'gone';
  const hint = ports.length === 1 ? `. It has ${ports[0]}.` : suggestion(port, ports, 'It has');
  throw errorAt(place, `${subject} has no ${noun} ${quoted(port)}${hint}`);
}

/** Wires up the blocks inside `owner`. */
export function connect(owner: Instance, interior: Interior, faults: Faults): Severed {
  const { json } = interior.sheet;
  const list = within(interior.sheet.place, 'wires');
  const severed: Severed = { starved: new Map(), wires: [] };
  /** An input whose wire is faulty is not also reported as open. */
  const attempted = new Set<string>();

  json.wires?.forEach((text, index) => {
    const place = within(list, index);
    const arrow = text.indexOf('->');
    const ends = [text.slice(0, arrow), text.slice(arrow + 2)];
    if (arrow < 0 || ends[1].includes('->')) {
      return faults.add(place, `a wire is written "block.port -> block.port", not ${quoted(text)}`);
    }
    const targetPlace = atOffset(place, text.length - ends[1].trimStart().length);
    const from = faults.attempt(() => portAt(owner, interior, ends[0], 'output', place));
    const to = faults.attempt(() => portAt(owner, interior, ends[1], 'input', targetPlace));
    if (to === 'gone') return void severed.wires.push(text);
    if (!from || !to || from === 'gone') attempted.add(ends[1].split('.')[0].trim());
    if (!from || !to) return;
    if (from === 'gone') {
      if (to.block.equations.inputs?.includes(to.name)) severed.starved.set(to.block, place);
      else severed.wires.push(text);
      return;
    }
    const earlier = to.block.wires.get(to.name);
    if (!earlier) to.block.wires.set(to.name, new ListedWire(from, list, index));
    else
      faults.add(
        targetPlace,
        `${portName(to)} already has a wire, ` +
          `from ${portName(earlier.from)}. A sum block adds signals.`,
      );
  });

  for (const [name, block] of interior.blocks) {
    for (const input of attempted.has(name) ? [] : (block.equations.inputs ?? [])) {
      if (block.wires.has(input)) continue;
      faults.add(
        keyOf(block.place),
        `${block.path}.${input} has no wire. Add one that ends in "-> ${name}.${input}".`,
      );
    }
  }
  return severed;
}
