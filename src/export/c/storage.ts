/** Gives all that a model holds its place in the struct, and its first values. */
import { HELD, Op } from '../../compiler/ops.js';
import type { Write } from '../../compiler/c/listing.js';
import type { Timing } from '../../compiler/plan.js';
import { tableOf } from '../../compiler/c/statements.js';
import { braced, wrappedCode } from '../../compiler/c/names.js';
import { sizeOf } from '../../language/value.js';
import { read, type Variable } from '../../procedure/terms.js';
import { shapeNote, type Fields } from './fields.js';
import type { Source } from './source.js';
import type { Usage } from './usage.js';

const LARGEST_WRITTEN_OUT = 16;

export interface Port {
  readonly name: string;
  readonly variable: Variable;
  readonly nodes: readonly number[];
}

export class Storage {
  readonly in: Fields;
  readonly out: Fields;
  readonly params: Fields;
  readonly events: Fields;
  /** What changes at each step, and what only the blocks that remember change. */
  readonly state: Fields;
  readonly memory: Fields;
  /** What a device writes only once its step cannot fail, and so need never undo. */
  readonly last: Fields;
  /** What is of use within one step only. */
  readonly work: Fields;
  readonly inputs: Port[];
  readonly outputs: Port[];
  readonly parameters: Port[];
  /** The arrays in `state`. */
  readonly held: Port[] = [];
  readonly starting: Variable;
  /** A flag for each timing at which something is due. */
  readonly clocks = new Map<string, Timing & { due: Variable }>();
  /** Further lines for the start. */
  readonly starts: string[] = [];
  private readonly firsts: [Variable, ArrayLike<number>][] = [];

  constructor(
    private readonly source: Source,
    private readonly usage: Usage,
  ) {
    const { model, plan, name, lowered } = source;
    const struct = (own: string, note: string) =>
      model.struct(own, { note, tag: `${name}_${own}` });
    this.in = struct('in', 'Set these before each step.');
    this.out = struct('out', 'A step writes these, and keeps them if it fails.');
    this.params = struct('params', 'These may be changed between steps.');
    this.events = struct('events', 'Each is 1 if that event fired in the last step.');
    this.state = struct('state', 'All from here on is for the code alone.');
    this.memory = struct('memory', 'What the blocks that learn have kept.');
    this.last = model.struct('last', { note: 'What the last step left for this one.' });
    this.work = model.struct('work');
    this.inputs = plan.inputs.map(({ name, shape, nodes }) => ({
      name,
      nodes,
      variable: this.place(nodes, this.in.reals(name, nodes.length, shapeNote(shape))),
    }));
    this.outputs = plan.columns.map(({ name, shape, offset }) => ({
      name,
      nodes: plan.logged.slice(offset, offset + sizeOf(shape)),
      variable: this.out.reals(name, sizeOf(shape), shapeNote(shape)),
    }));
    this.parameters = lowered.parameters.flatMap(({ name, kind, numbers, nodes = [] }) => {
      if (kind !== 'free') return [];
      return {
        name,
        nodes,
        variable: this.place(nodes, this.params.reals(name, nodes.length, shapeNote(numbers))),
      };
    });
    this.starting = source.putAll([plan.starting], this.state.flag('is_starting'));
  }

  /** Places what is in use, but for the slots in `placed`. Those in `lasting` go in `last`. */
  placeHeld(placed: ReadonlySet<number>, lasting: ReadonlySet<number> = new Set()): void {
    const { source, usage } = this;
    const { plan, graph } = source;
    const known = new Set([...placed, ...plan.streams.flatMap(({ outputNodes }) => outputNodes)]);
    const add = (owner: number, name: string, nodes: number[], note?: string) => {
      if (!nodes.some(usage.has) || known.has(nodes[0])) return;
      for (const node of nodes) known.add(node);
      const home = lasting.has(nodes[0]) ? this.last : this.state;
      const variable = source.structOf(home, owner).reals(name, nodes.length, note);
      this.place(nodes, variable);
      if (home === this.state) this.held.push({ name, nodes, variable });
    };
    for (const { name, shape, offset, owner } of plan.held) {
      const nodes = Array.from({ length: sizeOf(shape) }, (_, i) => graph.slot(offset + i, HELD));
      add(
        owner,
        name.slice(plan.instances[owner].path.length).replace(/^\./, ''),
        nodes,
        shapeNote(shape),
      );
    }
    for (const slot of [plan.holds, ...plan.clocks.map(({ updates }) => updates)].flatMap(
      ({ targets }) => targets,
    ))
      if (graph.op[slot] === Op.slot) add(graph.owners[slot], 'marker', [slot]);
  }

  /** The flag that tells when this timing is due. */
  dueAt({ period, offset }: Timing): Variable {
    const key = `${period}+${offset}`;
    const clock = this.clocks.get(key) ?? {
      period,
      offset,
      due: this.work
        .struct('due')
        .flag(`clock_${this.clocks.size}`, `Every ${Number(period.toPrecision(12))} s`),
    };
    this.clocks.set(key, clock);
    return clock.due;
  }

  startsAt(variable: Variable, values: ArrayLike<number>): void {
    this.firsts.push([variable, values]);
  }

  /** The body of the function that gives a model its first values. */
  initialisation(): string[] {
    const { source } = this;
    const writes: Write[] = [];
    const tables = this.firsts.flatMap(([variable, values]) => {
      const given = Array.from(values, (value, i) => ({ value, i })).filter(
        ({ value }) => value !== 0,
      );
      if (given.length > LARGEST_WRITTEN_OUT)
        return braced('', [
          ...tableOf('first', values, source.precision),
          `memcpy(${variable.name}, first, sizeof first);`,
        ]);
      writes.push(
        ...given.map(({ value, i }) => ({
          target: read(variable, i),
          value: source.graph.literal(value),
        })),
      );
      return [];
    });
    return [
      'memset(m, 0, sizeof *m);',
      `${this.starting.name} = 1;`,
      ...source.assigning(writes),
      ...tables,
      ...this.starts,
    ];
  }

  private place(nodes: readonly number[], variable: Variable): Variable {
    const { graph } = this.source;
    const content = graph.layout.contents.find(({ place }) => place === graph.a[nodes[0]]);
    if (content && nodes.length > 0) this.startsAt(variable, content.values);
    return this.source.putAll(nodes, variable);
  }
}

export const variablesOf = (ports: readonly { variable: Variable }[]) =>
  ports.map(({ variable }) => variable);

export const addressOf = ({ name, size }: Variable) => (size === 1 ? `&${name}` : name);

/** For each, a condition that it holds no NaN. */
export const areNumbers = (variables: readonly Variable[]) =>
  variables
    .filter(({ size }) => size > 0)
    .map((each) => `are_numbers(${each.size}, ${addressOf(each)})`);

/** Lines that give `status` unless all are finite. Their sum tells that at the least cost. */
export function insistingOnFinite(variables: readonly Variable[], status: string): string[] {
  const parts = variables.flatMap(({ name, size }) => {
    if (size > LARGEST_WRITTEN_OUT) return `total(${size}, ${name})`;
    return size === 1 ? name : Array.from({ length: size }, (_, i) => `${name}[${i}]`);
  });
  return parts.length > 0
    ? [...wrappedCode(`if (!isfinite(${parts.join(' + ')}))`, 96), `  return ${status};`]
    : [];
}

/** Lines that give `status` unless all the conditions hold. */
export function insisting(conditions: readonly string[], status: string): string[] {
  if (conditions.length === 0) return [];
  const lines = conditions.map(
    (each, i) => `${i === 0 ? 'if (' : '    '}!${each}${i < conditions.length - 1 ? ' ||' : ')'}`,
  );
  return [...lines, `  return ${status};`];
}
