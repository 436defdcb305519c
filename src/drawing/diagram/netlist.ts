/**
 * A drawing as parts and nets, with each signal's name, and without the ports that nothing uses.
 */
import { endName, INPUTS, type Drawing, type DrawnBlock, type End } from './content.js';

export interface Target {
  /** Its place among the drawing's wires. */
  wire: number;
  part: Part;
  port: string;
  net: Net;
  /** Drawn as the name of its signal, with no line from the source. */
  isStub: boolean;
}

/** An output with all that it feeds. */
export interface Net {
  id: string;
  part: Part;
  port: string;
  name?: string;
  targets: Target[];
  /** The level's outputs that it is. */
  outputs: string[];
}

/** A block, or one of the level's inputs. */
export interface Part {
  id: string;
  block: DrawnBlock;
  isInput: boolean;
  /** The ports in view. An input without a target has no wire yet. */
  inputs: { port: string; target?: Target }[];
  nets: Net[];
}

export const linesOf = ({ targets }: Net) => targets.filter(({ isStub }) => !isStub);

export const arrivalsAt = ({ inputs }: Part) =>
  inputs.flatMap(({ target }) => (target && !target.isStub ? target : []));

export const hinted = <T>(record: Readonly<Record<string, T>> | undefined, key: string) =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

export const partId = (end: End) => (end.block === INPUTS ? endName(end) : end.block);

function nameOf({ part, port, outputs, targets }: Net): string | undefined {
  const isTold = part.isInput || port !== 'y' || part.block.outputs.length > 1;
  const needsOne = part.block.look?.shape === 'circle' || targets.some(({ isStub }) => isStub);
  if (part.isInput) return port;
  return outputs[0] ?? (isTold ? port : needsOne ? part.id : undefined);
}

/** A stub is known by its name alone, which must therefore be that of no other signal. */
function nameAll(nets: readonly Net[], names: Readonly<Record<string, string>> | undefined): void {
  const counts = new Map<string | undefined, number>();
  for (const net of nets) {
    net.name = hinted(names, net.id) ?? nameOf(net);
    counts.set(net.name, (counts.get(net.name) ?? 0) + 1);
  }
  for (const net of nets) {
    const isShared = counts.get(net.name) !== 1 && !net.part.isInput && net.outputs.length === 0;
    if (net.targets.some(({ isStub }) => isStub) && (isShared || !net.name)) net.name = net.id;
  }
}

/** A wire to a block or port that is not there is left out. */
export function partsOf({ inputs = [], blocks, wires, outputs = [], hints }: Drawing): Part[] {
  const partOf = (id: string, block: DrawnBlock, isInput: boolean): Part => {
    const part: Part = { id, block, isInput, inputs: [], nets: [] };
    part.inputs = block.inputs.map((port) => ({ port }));
    part.nets = block.outputs.map((port) => {
      return { id: endName({ block: block.name, port }), part, port, targets: [], outputs: [] };
    });
    return part;
  };
  const parts = [
    ...[...new Set(inputs)].map((port) => {
      const block = { name: INPUTS, caption: 'input', inputs: [], outputs: [port] };
      return partOf(partId({ block: INPUTS, port }), block, true);
    }),
    ...blocks.map((block) => partOf(block.name, block, false)),
  ];
  const byId = new Map(parts.map((part) => [part.id, part]));
  const nets = new Map(parts.flatMap((part) => part.nets.map((net) => [net.id, net])));
  const stubs = new Set(hints?.stubs);
  wires.forEach(({ from, to }, wire) => {
    const [net, part] = [nets.get(endName(from)), byId.get(to.block)];
    const input = part?.inputs.find(({ port }) => port === to.port);
    if (!net || !part || !input) return;
    const isStub = stubs.has(net.id) || stubs.has(`${net.id} -> ${to.block}`);
    const target = { wire, part, port: to.port, net, isStub };
    net.targets.push(target);
    input.target ??= target;
  });
  for (const { name, port } of outputs) if (port) nets.get(endName(port))?.outputs.push(name);
  for (const part of parts) {
    const { optionalInputs = [] } = part.block;
    part.inputs = part.inputs.filter(
      ({ port, target }) => target || !optionalInputs.includes(port),
    );
    const used = part.nets.filter((net) => net.targets.length + net.outputs.length > 0);
    part.nets = used.length > 0 ? used : part.nets.slice(0, 1);
  }
  nameAll(
    parts.flatMap((part) => part.nets),
    hints?.names,
  );
  return parts;
}
