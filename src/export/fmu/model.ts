/**
 * The diagram's own part of an FMU's code: its equations, guards and instants, as the runtime calls
 * them.
 */
import { literalOf } from '../../compiler/c/expressions.js';
import { braced, stringOf } from '../../compiler/c/names.js';
import { latchesOf, type Latch } from '../../compiler/latches.js';
import { CURVED, LatchKind, Op } from '../../compiler/ops.js';
import { alongStates, tangentsOf } from '../../compiler/tangent.js';
import { needed } from '../../compiler/traverse.js';
import { errorAt } from '../../diagram/faults.js';
import { grouped } from '../../language/wording.js';
import { number, read, type Read } from '../../procedure/terms.js';
import { Grid } from '../../solvers/time.js';
import { demanding } from '../c/demands.js';
import { InstantCode } from '../c/instant.js';
import { Source, STATUSES } from '../c/source.js';
import { addressOf, areNumbers, Storage } from '../c/storage.js';
import { Usage } from '../c/usage.js';
import type { Lowered } from '../lowering.js';
import { magnitudesOf } from './magnitudes.js';

/** Its solver keeps a full Jacobian. */
const MOST_STATES = 2000;

const KINDS: Record<number, string> = {
  [LatchKind.sign]: 'SIGN',
  [LatchKind.floor]: 'FLOOR',
  [LatchKind.round]: 'ROUND',
  [LatchKind.delay]: 'PIECE',
};

/** The runtime indexes all these, so each has a spare element. */
const arrayOf = (name: string, count: number) => ({ name, size: Math.max(count, 1) + 1 });

export const tableOf = (type: string, name: string, members: number, rows: readonly string[]) =>
  braced(
    `static const struct ${type} ${name}[] =`,
    [...rows.map((row) => `{${row}},`), `{${new Array(members).fill(0).join(', ')}}`],
    ';',
  );

export const offsetOf = (path: string) => `offsetof(model_t, ${path.replace(/^&?m->/, '')})`;

export class FmuModel {
  readonly source: Source;
  readonly storage: Storage;
  readonly states: number[];
  readonly guards: Pick<Latch, 'guard' | 'kind' | 'extent' | 'places' | 'jumps' | 'reader'>[];
  /** The longest time that a delay is known to reach back. */
  longestDelay = 0;
  private readonly usage: Usage;
  private readonly instant: InstantCode;
  private readonly delayed: number[] = [];
  private readonly times: number[] = [];
  private readonly turns: number[];

  constructor(lowered: Lowered, reserved: readonly string[]) {
    const source = (this.source = new Source(lowered, 'model', 'double', reserved));
    const { plan, graph } = source;
    if (plan.x0.length > MOST_STATES)
      throw errorAt(
        lowered.top.place,
        `an FMU can have at most ${grouped(MOST_STATES)} continuous states`,
      );
    const usage = (this.usage = new Usage(lowered, 'double', () => graph.time));
    usage.add(plan.derivatives);
    const followed = plan.followed.filter((_, i) => usage.has(plan.follows.targets[i]));
    const slopeOf = (leaf: number) =>
      graph.op[leaf] === Op.state
        ? plan.derivatives[graph.a[leaf]]
        : leaf === graph.time
          ? graph.one
          : undefined;
    // A follower is brought up to date wherever its value turns, which may be while a jump slides.
    this.turns = tangentsOf(graph, followed, slopeOf).filter(
      (rate) =>
        graph.moves(rate) || needed(graph, [rate]).some((node) => graph.op[node] === Op.latch),
    );
    usage.add([...followed, ...this.turns]);

    const storage = (this.storage = new Storage(source, usage));
    source.model.add('struct run', 'run');
    const x = arrayOf('m->run.x', plan.x0.length);
    this.states = Array.from(plan.x0, (_, i) => graph.leaf('state', i));
    this.states.forEach((state, i) => {
      source.leaves.set(state, read(x, i));
      source.leaves.set(graph.leaf('stateSeed', i), read({ ...x, name: 'dx' }, i));
    });
    storage.startsAt(x, plan.x0);
    source.leaves.set(graph.time, read({ name: 'm->run.t', size: 1 }));
    source.leaves.set(graph.leaf('timeSeed', 0), number(1));
    this.guards = [
      ...latchesOf(plan, (node) => node).filter(({ places }) => places.some(usage.has)),
      ...this.turns.map((guard) => ({
        guard,
        kind: LatchKind.sign,
        extent: 0,
        places: [],
        jumps: [],
        reader: 'continuous' as const,
      })),
    ];
    const held = arrayOf('m->run.held', this.guards.length);
    this.guards.forEach(({ places }, i) =>
      places.forEach((node) => source.leaves.set(node, read(held, i))),
    );
    plan.delays.forEach(({ signal, time, longest }, index) => {
      if (!this.guards.some(({ kind, extent }) => kind === LatchKind.delay && extent === index))
        return;
      source.delays.set(index, this.delayed.length);
      this.delayed.push(...signal);
      this.times.push(...time);
      if (longest < Infinity) this.longestDelay = Math.max(this.longestDelay, longest);
    });
    storage.placeHeld(new Set());
    for (const clock of plan.clocks)
      if (usage.has(clock.due) || clock.updates.targets.some(usage.has))
        source.put(clock.due, read(storage.dueAt(clock)));
    this.instant = new InstantCode(source, storage, usage, () => ({ name: '1', size: 1 }));
  }

  /**
   * `computed` are the values that the variables of the FMU show. Gives the runtime's constants.
   */
  define(computed: readonly number[]): Record<string, number> {
    const { source, storage, instant, delayed, times } = this;
    const { graph, plan } = source;
    const filling = (name: string, about: string, nodes: readonly number[], ...more: string[]) => {
      const values = arrayOf('values', nodes.length);
      const body = source.assigning(nodes.map((value, i) => ({ target: read(values, i), value })));
      source.define('static void', name, ['model_t *m', ...more, 'real *values'], about, body);
    };
    const rates = (name: string, of: string, nodes: readonly number[]) =>
      filling(
        name,
        `The rates of ${of}, if the states have the slopes dx.`,
        tangentsOf(graph, nodes, alongStates(graph)),
        'const real *dx',
      );
    const guards = this.guards.map(({ guard }) => guard);
    filling('slopes', 'The derivatives of the states.', plan.derivatives);
    filling(
      'slope_terms',
      'How large the terms of each derivative are, if the states have the sizes dx.',
      magnitudesOf(graph, plan.derivatives),
      'const real *dx',
    );
    const follows = this.usage.of(plan.follows);
    source.define(
      'static void',
      'follow',
      ['model_t *m'],
      'The states that follow a value take it.',
      source.assigning(source.writes(follows)),
    );
    filling(
      'computed',
      'The outputs, the derivatives, and the parameters that follow from others.',
      computed,
    );
    filling('guards', 'The arguments of comparisons, roundings, tables and delays.', guards);
    rates('guard_rates', 'the guards', guards);
    filling('delay_signals', 'What goes into the delays.', delayed);
    rates('delay_rates', 'what goes into the delays', delayed);
    filling('delay_times', 'The lengths of the delays.', times);
    const settling = (holding: string[]) =>
      braced('for (int pass = 0;; pass++)', [
        ...holding,
        'if (!relatch(m)) break;',
        `if (pass > 20 + 2 * GUARDS) return ${source.status('RESTLESS')};`,
      ]);
    this.defineAct(instant.define({ settling, remembering: [] }));
    source.define(
      'static void',
      'initialise',
      ['model_t *m'],
      'The first values.',
      storage.initialisation(),
    );
    this.defineTables();
    const followsSteps =
      instant.blocks.some(
        ({ step: { stream, given } }) =>
          stream.on === 'step' ||
          (stream.on === 'change' &&
            given.some(
              ({ nodes, variable }) =>
                variable.name !== 't' && nodes.some((node) => graph.moves(node)),
            )),
      ) || plan.followed.some((node) => this.usage.has(node) && this.readsInputs(node));
    return {
      STATES: plan.x0.length,
      GUARDS: guards.length,
      TURNS: this.turns.length,
      FOLLOWERS: follows.targets.length,
      CLOCKS: storage.clocks.size,
      DELAYS: times.length,
      DELAYED: delayed.length,
      DELAYS_INPUTS: Number(delayed.some((node) => this.readsInputs(node))),
      COMPUTED: computed.length,
      WIDEST: Math.max(plan.x0.length, delayed.length, computed.length, guards.length),
      FOLLOWS_STEPS: Number(followsSteps),
    };
  }

  private readsInputs(root: number): boolean {
    const { graph } = this.source;
    return needed(graph, [root]).some((node) => graph.op[node] === Op.slot && graph.moves(node));
  }

  private defineAct(settle: string): void {
    const { source, storage, instant } = this;
    const [stops, failures] = [
      instant.events.filter(({ event }) => event.stop),
      instant.events.filter(({ event }) => event.fail !== undefined),
    ];
    const numbers = areNumbers([
      ...storage.held.map(({ variable }) => variable),
      ...instant.blocks.flatMap(({ outputs }) => outputs),
    ]);
    const texts = (['SOLVE_FAILED', 'RESTLESS'] as const).map(
      (name) =>
        `if (status == ${source.status(name)}) return ${stringOf(STATUSES[name].toLowerCase().slice(0, -1))};`,
    );
    source.define(
      'static const char *',
      'act',
      ['model_t *m'],
      'An instant. It gives what went wrong, if anything did.',
      [
        ...demanding(source, (text) => [`return ${stringOf(text.slice(0, 500))};`]),
        `const int status = ${settle}(m);`,
        ...stops.map(({ flag }) => `m->run.is_over |= ${flag?.name};`),
        ...failures.map(
          ({ flag, event }) =>
            `if (${flag?.name}) return ${stringOf(`${source.pathOf(event.owner)}: ${event.fail}`.slice(0, 500))};`,
        ),
        ...texts,
        ...numbers.map((test) => `if (!${test}) return "a held value is not a number";`),
        'return NULL;',
      ],
    );
  }

  private defineTables(): void {
    const { source, storage } = this;
    const { graph } = source;
    const guards = this.guards.map(({ guard, kind, extent, jumps, reader }, i) => {
      // The fine steps of a quantizer are not worth an event each, if only an output shows them.
      const isStairs = kind === LatchKind.floor || kind === LatchKind.round;
      const isWatched = reader === 'continuous' || (reader === 'log' && !isStairs);
      const isTurn = i >= this.guards.length - this.turns.length;
      const isTimed = !isTurn && !(graph.varies[guard] & CURVED);
      const readsInputs = this.readsInputs(guard);
      const isGentle = isTurn || (readsInputs && jumps.length === 0);
      const flags = [isWatched, isTimed, readsInputs, isGentle].map(Number);
      const knots =
        kind < 0 ? '0, NULL' : `${extent}, ${addressOf((source.tableAt(kind) as Read).variable)}`;
      return `${KINDS[kind] ?? 'KNOTS'}, ${flags.join(', ')}, ${knots}`;
    });
    const clocks = [...storage.clocks.values()].map(({ period, offset, due }) => {
      const cells = new Float64Array(6);
      new Grid(offset, period).write(cells, 0, 0);
      return [
        ...Array.from(cells.subarray(2, 5), (value) => literalOf(value, 'double')),
        offsetOf(due.name),
      ].join(', ');
    });
    source.add(tableOf('guard', 'guard_table', 7, guards));
    source.add(tableOf('clock', 'clock_table', 4, clocks));
  }
}
