/** Chooses how the continuous states of a part get from the last tick to this one. */
import type { Graph } from '../graph.js';
import type { Assignment, PartPlan, Plan } from '../plan.js';
import { equationsOf, groupOf, loopsOf, sideOf, type Equations, type Group } from './groups.js';
import { slownessIn } from './slowness.js';
import { bothStages, LARGEST_INVERTED, stageOf, type Stage, type StageOptions } from './stage.js';
import { MOST_WEIGHTS, Sums } from './sums.js';

/** It has sums, or stages, or both and the condition under which the sums hold. */
export interface Method {
  /** The new values of the states. */
  readonly sums?: Assignment;
  readonly stage?: Stage;
  readonly condition?: number;
}

/** Undefined if the states are not of a kind or a number that sums could take. */
function groupsIn(graph: Graph, { equations, moving, overTick }: Equations): Group[] | undefined {
  if (overTick.size > 0 || equations.size > MOST_WEIGHTS) return undefined;
  const loops = loopsOf(graph, equations);
  if (loops.some(({ length }) => length > LARGEST_INVERTED)) return undefined;
  const pairOf = (state: number) => [state, equations.get(state) as number] as const;
  return loops.map((loop) => groupOf(graph, new Map(loop.map(pairOf)), moving));
}

export function methodOf(plan: Plan, part: PartPlan, options: StageOptions = {}): Method {
  const { graph } = plan;
  const isSlow = slownessIn(plan);
  const isPlain = ({ modes: [only, other] }: Group) => !other && only.jacobian.flat().every(isSlow);
  const sumsIn = (equations: Equations, groups: readonly Group[] | undefined) => {
    if (!groups?.every(isPlain)) return undefined;
    const sums = new Sums(graph, part, equations, groups, { ...options, isSlow });
    return sums.areFew ? sums.assignment() : undefined;
  };
  const whole = equationsOf(graph, part, options.isWanted);
  const groups = groupsIn(graph, whole);
  const always = sumsIn(whole, groups);
  if (always) return { sums: always };

  // A law that learns is often linear once it has learnt.
  const choice = groups?.find(({ isSteady }) => isSteady)?.condition;
  const within = (holds: boolean): Equations => {
    const side = sideOf(graph, choice as number, holds);
    const equations = new Map([...whole.equations].map(([state, slope]) => [state, side(slope)]));
    return { ...whole, equations };
  };
  for (const holds of choice === undefined ? [] : [true, false]) {
    const side = within(holds);
    const sums = sumsIn(side, groupsIn(graph, side));
    if (!sums) continue;
    const condition = graph.binary(holds ? 'unequal' : 'equal', choice as number, graph.zero);
    return { sums, stage: stageOf(graph, part, within(!holds), options), condition };
  }
  return { stage: stageOf(graph, part, whole, options) };
}

/** The new values of the states, from their old ones and from what was held since the last tick. */
export function advanceOf(plan: Plan, part: PartPlan): Assignment {
  const { graph } = plan;
  const { sums, stage, condition } = methodOf(plan, part);
  const staged = stage && bothStages(graph, stage);
  if (!sums || !staged) return (sums ?? staged) as Assignment;
  const values = staged.targets.map((state, i) => {
    const sum = sums.values[sums.targets.indexOf(state)];
    return graph.select(condition as number, sum, staged.values[i]);
  });
  for (const value of values) graph.labels?.forks.add(value);
  return { targets: staged.targets, values };
}
