/** The functions that take a device's continuous states from one tick to the next. */
import { braced, indented } from '../../compiler/c/names.js';
import type { Assignment, PartPlan } from '../../compiler/plan.js';
import type { NodeMatrix } from '../../compiler/sampling/elimination.js';
import { methodOf, type Method } from '../../compiler/sampling/method.js';
import { CARRY, GAMMA, RESTS, type Stage } from '../../compiler/sampling/stage.js';
import { needed } from '../../compiler/traverse.js';
import { groupedBy } from '../../language/order.js';
import type { Statement } from '../../procedure/statements.js';
import { apply, counting, number, type Read } from '../../procedure/terms.js';
import type { Source } from './source.js';
import type { Usage } from './usage.js';

const PURPOSE =
  'Takes the continuous states from the last tick to this one. The inputs run on a line between ' +
  'their samples, and the outputs are held.';
const STAGES =
  'Each of two implicit stages solves moved = STAGE * slope(state + moved) + CARRY * change for ' +
  'one group of states after another, by one Newton step with the inverse of I - STAGE * Jacobian.';
const SUMS =
  'The states are linear here, so two implicit stages come down to a weighted sum for each. What ' +
  'is called early is taken at 0.29 of the period.';

export class AdvanceCode {
  private readonly method: Method;
  private readonly step: string;
  private readonly inverses = new Map<string, NodeMatrix>();

  constructor(
    private readonly source: Source,
    part: PartPlan,
    usage: Usage,
  ) {
    this.step = source.constant(
      'STAGE',
      GAMMA * part.clock.period,
      'The period times 1 - sqrt(1/2).',
    );
    source.constant(
      'CARRY',
      CARRY,
      'The second stage starts from this many times the change of the first.',
    );
    this.method = methodOf(source.plan, part, {
      isWanted: usage.has,
      invert: (each) => this.invert(each),
    });
  }

  get states(): readonly number[] {
    const { stage, sums } = this.method;
    return stage?.states ?? sums?.targets ?? [];
  }

  get roots(): readonly number[] {
    const { stage, sums, condition } = this.method;
    return [stage?.changes.values, sums?.values, condition].flatMap((nodes) => nodes ?? []);
  }

  /** Gives the lines that call them, if there are states. `checking` gives those that follow. */
  define(checking: (moved?: readonly number[]) => string[]): string[] {
    const { source } = this;
    const { stage, sums, condition } = this.method;
    if (this.states.length === 0) return [];
    const moved = sums?.targets.filter((state, i) => sums.values[i] !== state) ?? [];
    const bySums = sums ? [`${this.defineSums(sums)}(m);`, ...checking(moved)] : [];
    const byStages = stage ? [`${this.defineStages(stage)}(m);`, ...checking()] : [];
    if (condition === undefined) return [...bySums, ...byStages];
    const test = source.test(condition);
    return [...braced(`if (${test})`, bySums, ' else {'), ...indented(byStages), '}'];
  }

  private defineSums(sums: Assignment): string {
    const { source } = this;
    const lines = source.assigning(source.writes(sums), { isHot: true });
    const name = this.method.stage ? 'advance_linear' : 'advance';
    return source.function('void', name, `${PURPOSE} ${SUMS}`, lines);
  }

  private defineStages({ rest, states, changes }: Stage): string {
    const { source } = this;
    const { graph } = source;
    const placeOf = (i: number) => source.leaf(states[i]) as Read;
    const declared = [...groupedBy(states.keys(), (i) => placeOf(i).variable)].map(
      ([whole, some]): Statement => {
        const name = `${whole.name.replace(/^m->state\./, '')}_change`;
        some.sort((a, b) => placeOf(a).index.offset - placeOf(b).index.offset);
        const slots = some.map((i) => changes.targets[i]);
        return { kind: 'declare', variable: source.putAll(slots, { name, size: slots.length }) };
      },
    );
    const counter = { name: 'stage', count: RESTS.length };
    const share = apply(
      'select',
      { kind: 'count', index: counting(counter) },
      ...RESTS.toReversed().map(number),
    );
    const body: Statement[] = [
      { kind: 'note', text: 'The share of the period that is left at the end of this stage.' },
      { kind: 'declare', variable: source.putAll([rest], { name: 'rest', size: 1 }), value: share },
      ...source.statements(source.writes(changes)),
    ];
    const usesRest = needed(graph, changes.values).includes(rest);
    const cleared = { targets: changes.targets, values: states.map(() => graph.literal(-0)) };
    const moved = states.map((state, i) => graph.binary('add', state, changes.targets[i]));
    const ending = source.statements(source.writes({ targets: [...states], values: moved }));
    return source.function(
      'void',
      'advance',
      `${PURPOSE} ${STAGES}`,
      source.lines(
        [
          ...declared,
          { kind: 'note', text: 'Minus zero, as a compiler may leave out the adding of that.' },
          ...source.statements(source.writes(cleared)),
          { kind: 'for', counter, body: body.slice(usesRest ? 0 : 2) },
          ...ending.filter(({ kind }) => kind !== 'note'),
        ],
        { isHot: true },
      ),
    );
  }

  /**
   * A full matrix is inverted by a function with loops. Known numbers and sparse ones fold in the
   * graph.
   */
  private invert(jacobian: NodeMatrix): NodeMatrix | undefined {
    const { source, inverses } = this;
    const { graph } = source;
    const [size, args] = [jacobian.length, jacobian.flat()];
    const isSparse = 2 * args.filter((node) => node === graph.zero).length > args.length;
    if (size < 2 || isSparse || args.every((node) => graph.known(node) !== undefined))
      return undefined;
    if (!inverses.has(`${args}`)) {
      const inC = `invert_stage(${size}, ${this.step}, `;
      const call = graph.call({ kind: 'function', index: -1, inC, args, size: args.length });
      inverses.set(
        `${args}`,
        jacobian.map((row, i) => row.map((_, j) => graph.result(call, i * size + j))),
      );
    }
    return inverses.get(`${args}`);
  }
}
