/**
 * The diagram three ways: as designed, with the exported part sampled, and with the C in its place.
 */
import { map } from 'rxjs';
import { defineStreamBlock, type BlockDefinition } from '../../diagram/definition.js';
import { flatten } from '../../diagram/flatten.js';
import { numbersOf, type Formula } from '../../diagram/formula.js';
import { instancesOf, type Instance, type Interior, type Wire } from '../../diagram/instance.js';
import type { Changes, Feed } from '../../diagram/overrides.js';
import { SmallMap } from '../../diagram/small-map.js';
import { Signal } from '../../language/signal.js';
import { isNumbers, scalar, sizeOf, type Numbers, type Shape } from '../../language/value.js';
import { Builder } from '../../model/builder.js';
import { Model } from '../../model/model.js';
import { STATUSES } from '../c/source.js';
import { blockAt, portsOf, type Subject } from '../subject.js';
import type { Host } from './host.js';

/** An input that nothing feeds swings about its first value, differently in each element. */
function testSignalsOf({ diagram, registry, changes }: Subject): Record<string, Feed> {
  const { start, stop } = flatten(diagram, registry, changes).simulation;
  const feeds = Object.entries(changes.inputs ?? {}).map(([name, value], k): [string, Feed] => {
    const first = numbersOf({ value, place: diagram.sheet.place }, new Map(), name);
    const turns = { ...first, data: first.data.map((_, i) => 2 + Math.sqrt(2 + i + 3 * k)) };
    const y = 'first + (first == 0 ? 1 : abs(first))/2 .* sin(2*pi*turns*(t - start)/span)';
    return [
      name,
      {
        equations: { outputs: { y } },
        constants: { first, turns, start: scalar(start), span: scalar(stop - start || 1) },
      },
    ];
  });
  return Object.fromEntries(feeds);
}

/**
 * Makes the whole diagram a block of itself, so that it can be sampled or replaced as any other.
 */
function nested(root: Instance): Instance {
  const interior = root.interior as Interior;
  const isFeed = ([name]: [string, Instance]) => name.startsWith('in.');
  const top: Instance = {
    ...root,
    interior: {
      ...interior,
      blocks: new Map([...interior.blocks].filter((each) => !isFeed(each))),
    },
  };
  for (const { wires } of top.interior?.blocks.values() ?? [])
    for (const [name, { from, place }] of [...wires])
      if (from.block === root) wires.set(name, { from: { ...from, block: top }, place });
  const scope = new Map();
  const outputs = [...interior.outputs].map(([name, formula]): [string, Formula] => [
    name,
    { ...formula, scope, tree: { kind: 'name', name: `top.${name}`, at: 0 } },
  ]);
  const blocks = new Map([...[...interior.blocks].filter(isFeed), ['top', top] as const]);
  Object.assign(root, {
    scope,
    equations: {},
    wires: new SmallMap(),
    interior: { ...interior, blocks, outputs: new Map(outputs) },
  });
  return top;
}

function standInFor(
  host: Host,
  period: number,
  ports: ReturnType<typeof portsOf>,
): BlockDefinition {
  const zerosOf = ({ rows, cols, keepsAxes }: Shape) =>
    `zeros(${rows}, ${cols})${keepsAxes ? '[:, :]' : ''}`;
  return defineStreamBlock({
    type: 'exported C',
    summary: 'The compiled code.',
    inputs: [...ports.inputs.keys()],
    outputs: Object.fromEntries([...ports.outputs].map(([name, shape]) => [name, zerosOf(shape)])),
    on: { period },
    stream: (samples) =>
      samples.pipe(
        map((sample) => {
          let [sent, received] = [1, 1];
          for (const name of ports.inputs.keys())
            host.inputs.set(sample[name].data, (sent += sample[name].size) - sample[name].size);
          const status = host.step();
          if (status !== 0)
            throw new Error(
              `its step gave the status ${Object.entries(STATUSES)[status].join('. ')}`,
            );
          const outputs = [...ports.outputs].map(([name, value]) => {
            const data = host.outputs.slice(received, (received += sizeOf(value)));
            const size = value.data?.reduce((most, each) => Math.max(most, Math.abs(each)), 0) ?? 0;
            if (value.data?.some((each, i) => Math.abs(each - data[i]) > 1e-4 * size))
              throw new Error(`its output ${name} is not what the diagram fixes it at`);
            return [name, new Signal(value, data)];
          });
          return Object.fromEntries(outputs);
        }),
      ),
  });
}

export class Loops {
  private readonly changes: Changes;
  private readonly ports: ReturnType<typeof portsOf>;
  /** The outputs of the exported block, if that is not the whole diagram. */
  readonly watched: string[];

  constructor(private readonly subject: Subject) {
    const { diagram, registry, changes, path } = subject;
    const { root } = flatten(diagram, registry, changes);
    const top = blockAt(root, path);
    this.changes = { ...changes, inputs: {}, feeds: testSignalsOf(subject) };
    this.ports = portsOf(root, top);
    this.watched =
      top === root ? [] : [...this.ports.outputs.keys()].map((name) => `${top.path}.${name}`);
  }

  sampled(samplePeriod: number | undefined): Model {
    return this.modelWith(() => ({ samplePeriod }));
  }

  /** An output whose numbers are fixed stays so, as the diagram may need them beforehand. */
  hosting(host: Host, period: number): Model {
    const { ports } = this;
    const definition = standInFor(host, period, ports);
    return this.modelWith((top, around) => {
      const [{ place }, scope, wires] = [top, new Map(), new SmallMap<Wire>()];
      for (const name of ports.inputs.keys())
        wires.set(name, { from: { block: top, name, inward: true }, place });
      const code: Instance = {
        path: top.path,
        place,
        definition,
        equations: definition,
        params: {},
        scope,
        wires,
      };
      const outputs = [...ports.outputs].map(([name, value]): [string, Formula] => {
        const own = {
          tree: { kind: 'name', name: `code.${name}`, at: 0 } as const,
          written: name,
          place,
          scope,
        };
        const fixed = {
          ...own,
          tree: { ...own.tree, name: 'fixed' },
          scope: new Map([['fixed', value as Numbers]]),
        };
        return [name, isNumbers(value) ? fixed : own];
      });
      const interior = { ...around, blocks: new Map([['code', code]]), outputs: new Map(outputs) };
      return {
        definition: undefined,
        equations: { inputs: [...ports.inputs.keys()] },
        interior,
        samplePeriod: undefined,
      };
    });
  }

  private modelWith(change: (top: Instance, around: Interior) => Partial<Instance>): Model {
    const { diagram, registry, path } = this.subject;
    const revise = (root: Instance) => {
      // Metrics and plots may read what the C does not show.
      for (const { interior } of instancesOf(root))
        Object.assign(interior ?? {}, { metrics: new Map(), plots: [] });
      const top = path === '' ? nested(root) : blockAt(root, path);
      Object.assign(top, change(top, root.interior as Interior));
    };
    return new Model(new Builder(diagram, registry, { ...this.changes, revise }));
  }
}
