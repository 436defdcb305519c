import { ExpressionError, refuse } from '../language/errors.js';
import { listed, quoted, suggestion } from '../language/wording.js';
import type { Faults } from './faults.js';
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
): Port | 'gone' | undefined {
  const dot = text.indexOf('.');
  const name = (dot < 0 ? text : text.slice(0, dot)).trim();
  const port = dot < 0 ? undefined : text.slice(dot + 1).trim();
  const inward = name === 'in';
  if (inward && side === 'input') refuse('a wire cannot end at "in", which stands for the inputs');
  const block = inward ? owner : interior.blocks.get(name);
  if (!block) {
    const known = interior.sheet.json.blocks;
    if (Object.hasOwn(known, name)) return undefined;
    refuse(`there is no block ${quoted(name)}${suggestion(name, Object.keys(known))}`);
  }
  const ports = side === 'input' || inward ? inputsOf(block) : outputsOf(block);
  const noun = inward ? 'input' : side;
  const subject = inward ? 'this diagram' : name;
  if (port === undefined) {
    const required = noun === 'input' ? (block.equations.inputs ?? []) : ports;
    if (required.length === 1) return { block, name: required[0], inward };
    if (ports.length === 0) refuse(`${subject} has no ${noun}s`);
    refuse(`${subject} has the ${noun}s ${listed(ports)}. Say which, as in ${name}.${ports[0]}.`);
  }
  // The block's own text of the name is shared by all its wires, and is quicker to compare.
  const own = ports.indexOf(port);
  if (own >= 0) return { block, name: ports[own], inward };
  if (block.swapped && !inward) return 'gone';
  const hint = ports.length === 1 ? `. It has ${ports[0]}.` : suggestion(port, ports, 'It has');
  refuse(`${subject} has no ${noun} ${quoted(port)}${hint}`);
}

/** Wires up the blocks inside `owner`. */
export function connect(owner: Instance, interior: Interior, faults: Faults): Severed {
  const { json } = interior.sheet;
  const list = within(interior.sheet.place, 'wires');
  const severed: Severed = { starved: new Map(), wires: [] };
  /** An input whose wire is faulty is not also reported as open. */
  const attempted = new Set<string>();

  const placeOf = (index: number, side: Side) => {
    const [place, text] = [within(list, index), json.wires?.[index] as string];
    const target = text.slice(text.indexOf('->') + 2).trimStart();
    return side === 'output' ? place : atOffset(place, text.length - target.length);
  };
  const endOf = (index: number, side: Side, text: string) => {
    try {
      return portAt(owner, interior, text, side);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      return void faults.add(placeOf(index, side), error.message);
    }
  };

  json.wires?.forEach((text, index) => {
    const arrow = text.indexOf('->');
    const target = text.slice(arrow + 2);
    if (arrow < 0 || target.includes('->')) {
      const message = `a wire is written "block.port -> block.port", not ${quoted(text)}`;
      return faults.add(within(list, index), message);
    }
    const from = endOf(index, 'output', text.slice(0, arrow));
    const to = endOf(index, 'input', target);
    if (to === 'gone') return void severed.wires.push(text);
    if (!from || !to || from === 'gone') attempted.add(target.split('.')[0].trim());
    if (!from || !to) return;
    if (from === 'gone') {
      if (to.block.equations.inputs?.includes(to.name))
        severed.starved.set(to.block, within(list, index));
      else severed.wires.push(text);
      return;
    }
    const earlier = to.block.wires.get(to.name);
    if (!earlier) to.block.wires.set(to.name, new ListedWire(from, list, index));
    else
      faults.add(
        placeOf(index, 'input'),
        `${portName(to)} already has a wire, ` +
          `from ${portName(earlier.from)}. A sum block adds signals.`,
      );
  });

  interior.blocks.forEach((block, name) => {
    for (const input of block.equations.inputs ?? []) {
      if (block.wires.has(input) || attempted.has(name)) continue;
      faults.add(
        keyOf(block.place),
        `${block.path}.${input} has no wire. Add one that ends in "-> ${name}.${input}".`,
      );
    }
  });
  return severed;
}
