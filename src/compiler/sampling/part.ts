/** Gathers the plan of a part with a sample period, while its blocks are lowered. */
import { refuse } from '../../language/errors.js';
import { shapeOf, sizeOf, withNodes, type Shape, type Value } from '../../language/value.js';
import { grouped } from '../../language/wording.js';
import type { Graph } from '../graph.js';
import { HELD } from '../ops.js';
import { assign, nothing } from '../plan.js';
import type { Assignment, ClockPlan, PartPlan, Plan, Sampled } from '../plan.js';

/** A delay keeps every sample, and one that varies also chooses among them all. */
const MOST_SAMPLES = { fixed: 20_000, varying: 2000 };

export class Part implements PartPlan {
  readonly time: number;
  readonly dt: number;
  readonly between: number;
  readonly inputs: Sampled[] = [];
  readonly outputs: Sampled[] = [];
  readonly delayed: PartPlan['delayed'] = [];
  readonly taken = nothing();
  readonly given = nothing();
  readonly memories = nothing();
  readonly slopes = nothing();
  readonly overTick = nothing();
  /** Its blocks, and those of the parts inside it. */
  readonly owners = new Set<number>();
  private readonly graph: Graph;

  constructor(
    private readonly plan: Plan,
    readonly top: number,
    readonly clock: ClockPlan,
  ) {
    this.graph = plan.graph;
    [this.time, this.dt, this.between] = this.graph.slots(3, HELD);
  }

  get lists(): { between: number[][]; atTicks: number[][] } {
    const { slopes, overTick, delayed, taken, given, memories } = this;
    return {
      between: [slopes.values, overTick.values, ...delayed.map(({ signal }) => signal)],
      atTicks: [taken.values, given.values, memories.values],
    };
  }

  slots(name: string, shape: Shape, isState: boolean, owner = this.top): number[] {
    const { graph, plan } = this;
    const { path } = plan.instances[owner];
    const span = { name: path ? `${path}.${name}` : name, shape, offset: graph.layout.size };
    plan.held.push({ ...span, owner, isState });
    if (!this.clock.owners.includes(owner)) this.clock.owners.push(owner);
    return graph.slots(sizeOf(shape), HELD);
  }

  /** Takes on the continuous states of a block. */
  integrate(owner: number, { targets, values }: Assignment): void {
    targets.forEach((state, i) => assign(this.slopes, state, values[i]));
    if (targets.length > 0) this.clock.owners.push(owner);
  }

  input(name: string, source: Value): Value {
    return this.port(name, source, this.inputs, this.taken);
  }

  output(name: string, value: Value): Value {
    return this.port(name, value, this.outputs, this.given);
  }

  /** A port that is an output of the part, as the blocks inside read it. */
  held(name: string, value: Value): Value {
    const nodes = value.nodes ?? [];
    const last = this.remembered(`${name} held`, shapeOf(value), nodes);
    const marked = nodes.map((node, i) => this.graph.select(this.between, last[i], node));
    return withNodes(value, marked);
  }

  /** The signal `time` ago, on a line between its samples. `longest` bounds that time. */
  delay(signal: readonly number[], time: number, initial: readonly number[], longest: number) {
    const { graph, clock, plan } = this;
    const [owner, width, known] = [graph.owner, signal.length, graph.known(time)];
    const ticks = (known ?? longest) / clock.period;
    const reach = Math.abs(ticks - Math.round(ticks)) < 1e-9 * ticks ? Math.round(ticks) : ticks;
    const most = known === undefined ? MOST_SAMPLES.varying : MOST_SAMPLES.fixed;
    if (reach === Infinity) refuse('with a sample period, a delay that varies needs its maxTime');
    if (reach > most) refuse(`this delay is over ${grouped(most)} sample periods long`);
    const count = Math.ceil(reach) + 1;
    const past = this.slots('past', { rows: count, cols: width }, true, owner);
    past.forEach((slot, i) => {
      assign(plan.first, slot, initial[i % width]);
      assign(this.memories, slot, i < width ? signal[i] : past[i - width]);
    });
    // The line moves on as a tick ends, but what is read of it must stay until the next.
    const taps = new Map<number, number[]>();
    const sample = (age: number, i: number) => {
      if (age === 0) return signal[i];
      if (!taps.has(age))
        taps.set(age, this.slots('sample', { rows: width, cols: 1 }, false, owner));
      const now = (taps.get(age) as number[])[i];
      if (this.taken.targets.includes(now)) return now;
      assign(this.taken, now, past[(age - 1) * width + i]);
      this.delayed.push({
        name: 'past',
        now: [now],
        last: [past[age * width + i]],
        signal: [signal[i]],
      });
      return now;
    };
    const line = (age: number, share: number, i: number) => {
      const [near, far] = [sample(age, i), sample(age + 1, i)];
      return graph.binary(
        'add',
        near,
        graph.binary('multiply', share, graph.binary('subtract', far, near)),
      );
    };
    return signal.map((_, i) => {
      const whole = Math.floor(reach);
      if (known !== undefined)
        return whole === reach ? sample(whole, i) : line(whole, graph.literal(reach - whole), i);
      const lag = graph.binary(
        'max',
        graph.binary('divide', time, graph.literal(clock.period)),
        graph.zero,
      );
      let value = sample(count - 1, i);
      for (let age = count - 2; age >= 0; age--) {
        const share = graph.binary('subtract', lag, graph.literal(age));
        value = graph.select(graph.binary('less', share, graph.one), line(age, share, i), value);
      }
      return value;
    });
  }

  private remembered(name: string, shape: Shape, values: readonly number[]): number[] {
    const last = this.slots(name, shape, true);
    last.forEach((slot, i) => assign(this.memories, slot, values[i]));
    return last;
  }

  private port(name: string, value: Value, ports: Sampled[], into: Assignment): Value {
    const now = this.slots(name, shapeOf(value), false);
    now.forEach((slot, i) => assign(into, slot, value.nodes?.[i] as number));
    ports.push({ name, now, last: this.remembered(`${name} before`, shapeOf(value), now) });
    return withNodes(value, now);
  }
}
