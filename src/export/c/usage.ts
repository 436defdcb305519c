/** Finds what the outputs and the events need. All else is left out of the code. */
import { EPSILONS, type Precision } from '../../compiler/c/expressions.js';
import { HELD, Op } from '../../compiler/ops.js';
import type { Assignment, Span, StreamPlan } from '../../compiler/plan.js';
import { needed } from '../../compiler/traverse.js';
import { errorAt, placing } from '../../diagram/faults.js';
import { keyOf } from '../../diagram/place.js';
import { firstValuesOf, isStepBlock, stepFormOf } from '../../diagram/step-block.js';
import {
  scalar,
  shapeOf,
  SCALAR,
  sizeOf,
  withNodes,
  type Numbers,
  type Value,
} from '../../language/value.js';
import { listed } from '../../language/wording.js';
import { pruned, type Statement } from '../../procedure/statements.js';
import { stepOf } from '../../procedure/step.js';
import type { Variable } from '../../procedure/terms.js';
import type { Lowered } from '../lowering.js';

/** The step of a block, without what nothing reads. */
export interface UsedStep {
  readonly stream: StreamPlan;
  readonly seed: number | string;
  readonly body: Statement[];
  /** Its inputs, the time, and the parameters that can change. */
  readonly given: { variable: Variable; nodes: readonly number[] }[];
  /** Outputs have their slots. */
  readonly kept: { variable: Variable; first: Numbers; slots?: readonly number[] }[];
}

const partOf = (nodes: readonly number[], offset: number, { shape }: Span) =>
  nodes.slice(offset, offset + sizeOf(shape));

function stepperOf(
  { plan, valueOf }: Lowered,
  stream: StreamPlan,
  time: number,
  precision: Precision,
) {
  const { path, place, params, wires, scope } = plan.instances[stream.owner];
  const { definition, inputs, inputNodes, outputs, outputNodes } = stream;
  if (!isStepBlock(definition)) {
    throw errorAt(
      keyOf(place),
      `${path} cannot be exported, as the block type "${definition.type}" has only JavaScript. ` +
        'Write its step with defineStepBlock, or leave it outside and feed its signal to an input.',
    );
  }
  return placing(keyOf(place), path, () => {
    const {
      step,
      firsts,
      numbers,
      seed = path,
    } = stepFormOf(definition, params, [...wires.keys()]);
    const seen = new Map<string, Value>(numbers).set('t', scalar(0));
    const given = new Map<string, Value>([['t', withNodes(SCALAR, [time])]]);
    for (const [name, own] of numbers)
      given.set(name, definition.params?.[name] ? valueOf(scope.get(name) ?? own) : own);
    for (const span of inputs) {
      seen.set(span.name, span.shape);
      given.set(span.name, withNodes(span.shape, partOf(inputNodes, span.offset, span)));
    }
    const kept = firstValuesOf(firsts, seen);
    const { body, variables } = stepOf(step, {
      given: new Map(
        [...given].map(([name, value]) => [name, value.nodes ? shapeOf(value) : value]),
      ),
      kept,
      events: definition.announces ?? [],
      precision: EPSILONS[precision],
    });
    const variableOf = (name: string) => variables.get(name) as Variable;
    const slots = new Map(
      outputs.map((span) => [
        span.name,
        partOf(outputNodes, span.offset - outputs[0].offset, span),
      ]),
    );
    return (isUsed: (node: number) => boolean): UsedStep => {
      const wanted = [...slots].filter(([, nodes]) => nodes.some(isUsed));
      const { body: left, live } = pruned(
        body,
        wanted.map(([name]) => variableOf(name)),
      );
      const isLive = ({ variable }: { variable: Variable }) =>
        live.has(variable) && variable.size > 0;
      return {
        stream,
        seed,
        body: left,
        given: [...given]
          .flatMap(([name, { nodes }]) => (nodes ? { variable: variableOf(name), nodes } : []))
          .filter(isLive),
        kept: [...kept]
          .map(([name, first]) => ({ variable: variableOf(name), first, slots: slots.get(name) }))
          .filter(isLive),
      };
    };
  });
}

export class Usage {
  readonly steps = new Map<StreamPlan, UsedStep>();
  private readonly used = new Set<number>();
  /** For a slot or a state, all that it is set from, and the rest of its array. */
  private readonly sources = new Map<number, number[]>();
  private readonly steppers = new Map<StreamPlan, ReturnType<typeof stepperOf>>();

  /** `time` is the node that step blocks see as `t`. */
  constructor(
    private readonly lowered: Lowered,
    private readonly precision: Precision,
    private readonly time: (owner: number) => number,
  ) {
    const { graph, first, holds, clocks, events, parts, held, logged } = lowered.plan;
    const inParts = parts.flatMap((part) => [
      part.taken,
      part.given,
      part.memories,
      part.slopes,
      part.overTick,
    ]);
    for (const assignment of [
      first,
      holds,
      ...clocks.map(({ updates }) => updates),
      ...events.map(({ set }) => set),
      ...inParts,
    ])
      this.note(assignment);
    for (const { offset, shape } of held) {
      const slots = Array.from({ length: sizeOf(shape) }, (_, i) => graph.slot(offset + i, HELD));
      this.note({ targets: slots, values: [...slots.slice(1), slots[0]] });
    }
    for (const { isSilent, set, triggers } of events)
      if (isSilent)
        for (const value of triggers)
          this.note({ targets: set.targets.slice(0, 1), values: [value] });
    this.add([
      ...logged,
      ...events.flatMap(({ isSilent, triggers, firstTriggers }) =>
        isSilent ? [] : [...triggers, ...firstTriggers],
      ),
    ]);
  }

  has = (node: number): boolean => this.used.has(node);

  /** The part of an assignment that is needed. */
  of({ targets, values }: Assignment): Assignment {
    return {
      targets: targets.filter(this.has),
      values: values.filter((_, i) => this.has(targets[i])),
    };
  }

  add(roots: readonly number[]): void {
    const { lowered, used } = this;
    const { graph, streams } = lowered.plan;
    for (let waiting = roots; waiting.some((node) => !used.has(node));) {
      const found = needed(graph, waiting, this.has).filter((node) => !used.has(node));
      for (const node of found) used.add(node);
      waiting = found.flatMap((node) => this.neededBy(node));
      if (waiting.some((node) => !used.has(node))) continue;
      for (const stream of streams.filter(({ outputNodes }) => outputNodes.some(this.has))) {
        const stepper =
          this.steppers.get(stream) ??
          stepperOf(lowered, stream, this.time(stream.owner), this.precision);
        this.steppers.set(stream, stepper);
        this.steps.set(stream, stepper(this.has));
      }
      waiting = [...this.steps.values()].flatMap(({ given }) =>
        given.flatMap(({ nodes }) => nodes),
      );
    }
  }

  private note({ targets, values }: Assignment): void {
    targets.forEach((target, i) =>
      this.sources.set(target, [...(this.sources.get(target) ?? []), values[i]]),
    );
  }

  private neededBy(node: number): number[] {
    const { plan, loops } = this.lowered;
    const { graph, instances, delays, foreign } = plan;
    if (graph.op[node] === Op.slot)
      return [graph.slot(graph.a[node], graph.varies[node]), ...(this.sources.get(node) ?? [])];
    const call = graph.op[node] === Op.call ? graph.calls[graph.a[node]] : undefined;
    const { path, place } = instances[graph.owners[node]];
    if (call?.kind === 'delay') return [...delays[call.index].signal, ...delays[call.index].time];
    if (call?.kind === 'loop') {
      const blocks = listed(
        loops[call.index].owners.map((owner) => instances[owner].path).filter(Boolean),
      );
      throw errorAt(
        keyOf(place),
        `the algebraic loop through ${blocks} cannot be exported. Put a lag or a unit delay in it, or solve it by hand.`,
      );
    }
    if (call?.kind === 'function' && !call.inC) {
      throw errorAt(
        keyOf(place),
        `${path} cannot be exported, as its function ${foreign[call.index].name} has only JavaScript. Write that in equations, or as a table.`,
      );
    }
    return this.sources.get(node) ?? [];
  }
}
