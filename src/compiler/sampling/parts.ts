/** Finds the parts of a diagram that have a sample period, and what crosses their borders. */
import { isStream } from '../../diagram/definition.js';
import { errorAt } from '../../diagram/faults.js';
import { instancesOf } from '../../diagram/instance.js';
import { keyOf } from '../../diagram/place.js';
import { isNumbers, type Value } from '../../language/value.js';
import { rounded } from '../../language/wording.js';
import { Cell, resolve, type Assembly, type Bound, type Unit } from '../cells.js';
import { Op } from '../ops.js';
import type { ClockPlan, Plan, StreamPlan, Timing } from '../plan.js';
import { feedingOf } from '../timing.js';
import { needed } from '../traverse.js';
import { Part } from './part.js';

const isWhole = (ticks: number) => Math.abs(ticks - Math.round(ticks)) <= 1e-9 * ticks;

export class Parts {
  /** The innermost part of each block that lies in one. */
  private readonly around = new Map<Unit, Part>();
  /** The ports that are outputs of the part around them. */
  private readonly exported = new Set<Cell>();
  private readonly held = new Map<Cell, Value>();
  private readonly given = new Map<Cell, Value>();

  /** `tops` are the blocks with a sample period. */
  constructor(
    private readonly assembly: Assembly,
    tops: readonly Unit[],
    private readonly plan: Plan,
    clockAt: (timing: Timing) => ClockPlan,
  ) {
    for (const top of tops) {
      const timing = { period: top.instance.samplePeriod as number, offset: 0 };
      const part = new Part(plan, top.index, clockAt(this.inTicks(top, timing)));
      part.clock.owners.push(top.index);
      // Inner parts come later here, and are made digital first.
      plan.parts.unshift(part);
      for (const instance of instancesOf(top.instance)) {
        const unit = assembly.byInstance.get(instance) as Unit;
        this.around.set(unit, part);
        part.owners.add(unit.index);
      }
    }
    for (const top of tops) for (const output of top.outputs) this.markPortBehind(output);
  }

  of(unit: Unit): Part | undefined {
    return this.around.get(unit);
  }

  /** The value of `cell`, as an equation of `reader` sees it. */
  seenBy(reader: Unit, cell: Cell, value: Value): Value {
    const part = cell.role === 'output' ? this.of(cell.unit) : undefined;
    if (part?.top !== cell.unit.index || part.owners.has(reader.index) || !value.nodes)
      return value;
    return this.once(this.given, cell, () => part.output(cell.name, value));
  }

  /** What an input gets from its wire. */
  wiredTo(input: Cell, sent: Value): Value {
    const source = input.source as Cell;
    const [own, around] = [this.of(input.unit), this.of(source.unit)];
    const isOwnOutput = own?.top === input.unit.index && source.unit === input.unit;
    let value = this.seenBy(isOwnOutput ? this.assembly.units[0] : input.unit, source, sent);
    if (isNumbers(value)) return value;
    if (around && this.exported.has(source)) {
      const name = `${source.unit.instance.path.split('/').at(-1)} ${source.name}`;
      value = this.once(this.held, source, () => around.held(name, value));
    }
    return own?.top === input.unit.index ? own.input(input.name, value) : value;
  }

  /**
   * A clock inside a part counts its ticks. Looks are moved to the nearest, as nothing rests on
   * them.
   */
  inTicks(unit: Unit, timing: Timing): Timing {
    const part = this.of(unit);
    if (!part) return timing;
    const base = part.clock.period;
    const [period, offset] = [timing.period / base, timing.offset / base];
    const fitted = {
      period: Math.max(1, Math.round(period)) * base,
      offset: Math.round(offset) * base,
    };
    if (isWhole(period) && isWhole(offset)) return fitted;
    const { path, place } = unit.instance;
    if (!this.isLook(part, timing.period)) {
      const odd = isWhole(period) ? `offset, ${timing.offset}` : `period, ${timing.period}`;
      const message = `${path}: its ${odd}, is no multiple of the sample period ${base}`;
      throw errorAt(keyOf(place), message);
    }
    if (Math.abs(fitted.period / timing.period - 1) > 0.1) {
      const periods = `${rounded(fitted.period)} s, and not every ${rounded(timing.period)} s`;
      this.plan.notices.push(`some blocks look every ${periods}. Try a shorter sample period.`);
    }
    return fitted;
  }

  feedingOf(unit: Unit, on: StreamPlan['on']): StreamPlan['on'] {
    const part = this.of(unit);
    if (part && on === 'step') return { period: part.clock.period, offset: 0 };
    return typeof on === 'string' ? on : this.inTicks(unit, on);
  }

  /** Whether these nodes of a block would move, but for the sample period of its part. */
  areSampled(unit: Unit, nodes: readonly number[]): boolean {
    const { graph, instances } = this.plan;
    const part = this.of(unit);
    if (!part || unit.kind !== 'continuous') return false;
    const isIntegrated = (node: number) =>
      graph.op[node] === Op.slot && instances[graph.owners[node]].equations.derivatives;
    return needed(graph, nodes).some((node) => node === part.time || isIntegrated(node));
  }

  /** Whether a block that learns looks at this period. */
  private isLook(part: Part, period: number): boolean {
    return [...part.owners].some((owner) => {
      const unit = this.assembly.units[owner];
      const { definition } = unit.instance;
      const on = definition?.learns && isStream(definition) && feedingOf(unit, definition.on);
      return typeof on === 'object' && on.period === period;
    });
  }

  private markPortBehind(output: Cell): void {
    const bound = output.bound as Bound;
    if (!output.unit.instance.interior || bound.tree.kind !== 'name') return;
    const port = resolve(bound, bound.tree.name);
    if (!(port instanceof Cell) || port.role !== 'output' || this.exported.has(port)) return;
    if (this.of(port.unit) !== this.of(output.unit)) return;
    this.exported.add(port);
    this.markPortBehind(port);
  }

  private once(known: Map<Cell, Value>, cell: Cell, make: () => Value): Value {
    if (!known.has(cell)) known.set(cell, make());
    return known.get(cell) as Value;
  }
}
