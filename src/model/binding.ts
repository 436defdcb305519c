/** Gives a compiled diagram new numbers, if they need no other code. */
import { rebound } from '../compiler/system.js';
import { OtherStructure, type Tape } from '../compiler/tape.js';
import { DiagramError } from '../diagram/faults.js';
import { namesReadBy, type Formula, type Override } from '../diagram/formula.js';
import type { Instance, Interior } from '../diagram/instance.js';
import { overridesOf, type Changes } from '../diagram/overrides.js';
import { Revision } from '../diagram/revision.js';
import { simulationOf } from '../diagram/simulation.js';
import { ExpressionError } from '../language/errors.js';
import { mentionsOf } from '../language/syntax.js';
import { sameShape } from '../language/value.js';
import type { Build } from './build.js';
import { metricShapes } from './metrics/metrics.js';
import { checkPlots } from './plots.js';

export class Binder {
  private readonly override: Override;
  private readonly owners: Map<Instance, number>;
  private readonly hasFixedSimulation: boolean;

  /** `build` was made under `changes`, with `tape` running. */
  constructor(
    private readonly build: Build,
    private readonly tape: Tape,
    changes: Changes,
  ) {
    this.override = overridesOf(changes);
    const { interior, scope } = build.root();
    this.hasFixedSimulation =
      !this.override.parts.has('simulation') &&
      !namesReadBy(interior?.sheet.json.simulation).some((name) => scope.has(name));
    this.owners = new Map(build.system.plan.instances.map((instance, i) => [instance, i]));
  }

  /** Undefined if the diagram must be compiled anew, which also reports any fault in full. */
  bind(changes: Changes, root: Build['root']): Build | undefined {
    try {
      return this.bound(changes, root);
    } catch (error) {
      const kinds = [OtherStructure, DiagramError, ExpressionError];
      if (kinds.some((kind) => error instanceof kind)) return undefined;
      throw error;
    }
  }

  private bound(changes: Changes, root: Build['root']): Build | undefined {
    const override = overridesOf(changes);
    const { build } = this;
    const old = build.root();
    const revision = new Revision(old, this.override, override);
    if (!revision.isSameStructure) return undefined;
    const { numbers, rewritten, scopes, blocks } = revision;
    const replaced = this.tape.rebind(numbers, rewritten);
    const instances = [...build.system.plan.instances];
    for (const [before, now] of blocks)
      instances[this.owners.get(before) as number] = { ...now, wires: before.wires };

    const { sheet, plots } = old.interior as Interior;
    const scope = scopes.get(old.scope) ?? old.scope;
    const metrics = this.metricsUnder(revision);
    if (!metrics) return undefined;
    const lines = plots.flatMap((plot) => [...plot.lines]);
    if (!metrics.isLeftOut && lines.some(([, line]) => isStale(line, revision)))
      checkPlots(
        lines.map(([label, line]) => [label, { ...line, scope }]),
        build.outputs,
        build.metricShapes,
      );
    const settings = override.parts.get('simulation');
    const isAsBefore = !settings && this.hasFixedSimulation;
    return {
      ...build,
      root,
      changes,
      metrics,
      system: rebound(build.system, replaced, instances),
      simulation: isAsBefore ? build.simulation : simulationOf(sheet, scope, settings),
    };
  }

  private metricsUnder(revision: Revision): Build['metrics'] | undefined {
    const { metrics: plan, probes, metricShapes: shapes } = this.build;
    const settings = plan.readings.flatMap((reading) => reading.settings);
    if (![...plan.metrics, ...settings].some((each) => isStale(each, revision))) return plan;
    const moved = <T extends Formula>(formula: T) => ({
      ...formula,
      scope: revision.scopes.get(formula.scope) ?? formula.scope,
    });
    const revised = {
      ...plan,
      metrics: plan.metrics.map(moved),
      readings: plan.readings.map((each) => ({ ...each, settings: each.settings.map(moved) })),
    };
    const isAlike = [...metricShapes(revised, probes)].every(([name, shape]) =>
      sameShape(shape, shapes.get(name) ?? shape),
    );
    return isAlike ? revised : undefined;
  }
}

const isStale = ({ tree, scope }: Formula, { numbers }: Revision) =>
  mentionsOf(tree).some(({ name }) => numbers.has(scope.get(name)?.data as Float64Array));
