/** Turns the parts of a plan into holds and updates, which the scheduler runs as any others. */
import { sizeOf } from '../../language/value.js';
import { HELD } from '../ops.js';
import { assign, listsOf, type PartPlan, type Plan } from '../plan.js';
import { rewriter } from '../substitute.js';
import { needed } from '../traverse.js';
import { settleEdges } from './edges.js';
import { advanceOf } from './method.js';

/** At a tick, the blocks of a part see the new values of its outputs. */
function releaseOutputs(plan: Plan, part: PartPlan): void {
  const { graph } = plan;
  const atTicks = rewriter(graph, new Map([[part.between, graph.zero]]));
  const { between } = part.lists;
  for (const list of listsOf(plan).filter((each) => !between.includes(each)))
    list.forEach((node, i) => (list[i] = atTicks(node)));
}

/**
 * A hold may be worked out many times in an instant, so it must not read what changes there.
 * These read copies instead, which are made as each tick ends.
 */
function fromCopies(plan: Plan, part: PartPlan, nodes: readonly number[]): number[] {
  const { graph } = plan;
  const read = new Set(needed(graph, nodes));
  for (const slot of [...part.taken.targets, ...part.memories.targets]) read.delete(slot);
  const integrated = new Set(part.slopes.targets);
  const copies = new Map<number, number>();
  for (const { name, shape, offset, owner } of [...plan.held]) {
    const slots = Array.from({ length: sizeOf(shape) }, (_, i) => graph.slot(offset + i, HELD));
    if (!slots.some((slot) => read.has(slot))) continue;
    const keeper = integrated.has(slots[0]) ? owner : part.top;
    const short = name.slice(plan.instances[keeper].path.length).replace(/^[./]/, '');
    part.slots(`${short} before`, shape, true, keeper).forEach((copy, i) => {
      copies.set(slots[i], copy);
      assign(part.clock.updates, copy, slots[i]);
    });
  }
  return nodes.map(rewriter(graph, copies));
}

function digitise(plan: Plan, part: PartPlan): void {
  const { graph, holds } = plan;
  const { due, updates } = part.clock;
  const hold = (slot: number, value: number, when = due) =>
    assign(holds, slot, graph.select(when, value, graph.slot(graph.a[slot], HELD, 'before')));
  graph.owner = part.top;
  hold(part.time, graph.time);

  // A device reads its inputs before it changes its outputs, so it closes no algebraic loop.
  const earlier = part.outputs.flatMap(({ now, last }) =>
    now.map((slot, i) => [slot, last[i]] as const),
  );
  const before = rewriter(graph, new Map(earlier), { latches: 'release' });
  part.taken.targets.forEach((slot, i) => hold(slot, before(part.taken.values[i])));
  part.given.targets.forEach((slot, i) => hold(slot, part.given.values[i]));

  const { targets, values } = advanceOf(plan, part);
  const [hasStarted] = graph.slots(1, HELD);
  assign(updates, hasStarted, graph.one);
  const isAdvancing = graph.binary('multiply', due, hasStarted);
  fromCopies(plan, part, values).forEach((value, i) => {
    const resets = plan.events.filter(({ set }) => set.targets.includes(targets[i]));
    if (resets.length === 0) return hold(targets[i], value, isAdvancing);
    const [wasReset] = graph.slots(1, HELD);
    for (const { set } of resets) assign(set, wasReset, graph.one);
    assign(updates, wasReset, graph.zero);
    hold(targets[i], value, graph.binary('less', wasReset, isAdvancing));
  });

  const used = new Set(needed(graph, holds.values, () => false));
  const idle = [...part.inputs, ...part.outputs]
    .flatMap(({ last }) => last)
    .filter((slot) => !used.has(slot));
  part.memories.targets.forEach((slot, i) => {
    if (!idle.includes(slot)) assign(updates, slot, part.memories.values[i]);
  });
}

/** Leaves as many of the outermost parts as they are. `precision` is that of the arithmetic. */
export function digitiseAll(plan: Plan, kept = 0, precision = Number.EPSILON): void {
  for (const part of plan.parts) {
    releaseOutputs(plan, part);
    settleEdges(plan, part, precision);
  }
  while (plan.parts.length > kept) digitise(plan, plan.parts.shift() as PartPlan);
}
