import { compileSystem, type System } from '../compiler/system.js';
import { Tape } from '../compiler/tape.js';
import type { Diagram } from '../diagram/diagram.js';
import { DiagramError } from '../diagram/faults.js';
import { flatten, type Registry } from '../diagram/flatten.js';
import type { Instance } from '../diagram/instance.js';
import { overridesOf, type Changes } from '../diagram/overrides.js';
import { simulationOf } from '../diagram/simulation.js';
import { isRecord } from '../diagram/json.js';
import { Program } from '../scheduler/machine/program.js';
import { Binder } from './binding.js';
import type { Build } from './build.js';
import { blamed } from './culprits.js';
import { planMetrics } from './metrics/plan.js';
import { metricShapes } from './metrics/metrics.js';
import { checkPlots } from './plots.js';
import { portsNamed, portsOf } from './ports.js';

export interface Extras {
  /** Ports to log besides the outputs. */
  watch?: readonly string[];
  /** Every port can be read, and parameters can change to and from zero during the run. */
  live?: boolean;
  /** Ports at which to inject, and at which to measure, small changes. */
  linear?: { inputs: readonly string[]; outputs: readonly string[] };
  /** Leaves out the metrics. */
  bare?: boolean;
}

/** A compile of its own, to which new numbers can be bound. */
export interface Taped {
  readonly build: Build;
  /** Undefined if these settings are faulty, or need another compile. */
  bind(set: Changes['set']): Build | undefined;
}

const MOST_PROGRAMS = 8;
/** Each holds a whole compiled diagram, so there is also a limit on their blocks in all. */
const BINDERS = { most: 6, blocks: 50_000 };

/** The caller may change its lists after the run, and before the diagram is flattened. */
export function copied<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copied) as T;
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copied(part)])) as T;
  return ArrayBuffer.isView(value) ? structuredClone(value) : value;
}

/** Builds one diagram under changing settings. It compiles only when the structure changes. */
export class Builder {
  readonly base: Build;
  private readonly programs: Program[] = [];
  /** The last used comes first. */
  private binders: { extras: string; binder: Binder }[] = [];

  /** `written` is the user's diagram, if a study has added to it. */
  constructor(
    readonly diagram: Diagram,
    readonly registry: Registry,
    readonly changes: Changes,
    private readonly written = diagram,
  ) {
    this.base = this.explained(changes, changes.set, {});
  }

  with(set: Changes['set'] = {}, { watch = [], live = false, linear, bare }: Extras = {}): Build {
    const paths = Object.keys(set);
    const changes = this.changesWith(set);
    const hasExtras = live || linear || bare || watch.length > 0;
    if (hasExtras || !paths.every((path) => path.startsWith('simulation.')))
      return this.bound(changes, set, { watch, live, linear, bare });
    if (paths.length === 0) return this.base;
    const override = overridesOf(changes).parts.get('simulation');
    return {
      ...this.base,
      changes,
      simulation: simulationOf(this.diagram.sheet, this.base.root().scope, override),
    };
  }

  /** For a use that changes what it compiles, which therefore cannot be shared. */
  taped(set: Changes['set'], extras: Extras): Taped {
    const [tape, changes] = [new Tape(), this.changesWith(copied(set))];
    const build = this.explained(changes, set, extras, tape);
    const binder = new Binder(build, tape, changes);
    const bind = (other: Changes['set']) => {
      const kept = copied(other);
      let root: Instance | undefined;
      return binder.bind(this.changesWith(kept), () => (root ??= this.flattened(kept)));
    };
    return { build, bind };
  }

  flattened(set: Changes['set'] = {}): Instance {
    if (Object.keys(set).length === 0) return this.base.root();
    return flatten(this.diagram, this.registry, this.changesWith(set)).root;
  }

  private changesWith(set: Changes['set']): Changes {
    return { ...this.changes, set: { ...this.changes.set, ...set } };
  }

  /** Only a diagram that gets new numbers pays for a tape, so the first of them are compiled. */
  private bound(changes: Changes, set: Changes['set'], extras: Extras): Build {
    const key = JSON.stringify(extras);
    const kept = { ...changes, set: copied(changes.set) };
    let root: Instance | undefined;
    const rootOf = () => (root ??= flatten(this.diagram, this.registry, kept).root);
    for (const entry of this.binders) {
      const build = entry.extras === key ? entry.binder.bind(kept, rootOf) : undefined;
      if (!build) continue;
      if (entry !== this.binders[0]) this.binders = [...new Set([entry, ...this.binders])];
      return build;
    }
    const tape = new Tape();
    const build = this.explained(kept, set, extras, tape);
    const room = Math.min(BINDERS.most - 1, BINDERS.blocks / build.system.plan.instances.length);
    const binder = new Binder(build, tape, kept);
    this.binders = [{ extras: key, binder }, ...this.binders.slice(0, room)];
    return build;
  }

  private explained(
    changes: Changes,
    set: Changes['set'] = {},
    extras: Extras,
    tape?: Tape,
  ): Build {
    try {
      return this.build(changes, extras, tape);
    } catch (error) {
      if (!(error instanceof DiagramError)) throw error;
      const others = set === changes.set ? {} : this.changes.set;
      throw blamed(error, set, (some) =>
        this.build({ ...changes, set: { ...others, ...some } }, extras),
      );
    }
  }

  private build(
    changes: Changes,
    { watch = [], live = false, linear, bare }: Extras,
    tape?: Tape,
  ): Build {
    const { root, simulation, notices } = flatten(this.diagram, this.registry, changes);
    const metrics = planMetrics(bare ? undefined : root);
    const watched = portsNamed(
      root,
      [...new Set(watch)].filter((name) => !root.interior?.outputs.has(name)),
    );
    const readable = [
      ...(live ? portsOf(root).values() : []),
      ...portsNamed(root, linear?.outputs ?? []),
    ];
    const read = [...metrics.probes, ...metrics.measures];
    const system = compileSystem(root, {
      probes: [...watched, ...readable, ...read],
      measures: metrics.measures,
      taps: [...metrics.taps, ...portsNamed(root, linear?.inputs ?? [])],
      keepsZeros: live,
      tape,
    });
    const outputs = [...system.plan.columns];
    const probes = new Map(
      outputs.splice(outputs.length - read.length).map((span, i) => [read[i], span]),
    );
    const ports = outputs.splice(outputs.length - readable.length);
    const shapes = metricShapes(metrics, probes);
    const plots = (!bare && root.interior?.plots) || [];
    checkPlots(
      plots.flatMap(({ lines }) => [...lines]),
      outputs,
      shapes,
    );
    return {
      root: () => root,
      diagram: this.written,
      changes,
      simulation,
      notices,
      system,
      program: this.programFor(system),
      outputs,
      ports,
      probes,
      metrics,
      metricShapes: shapes,
    };
  }

  private programFor({ code }: System): Program {
    const known = this.programs.find((program) => program.runs(code));
    if (known) return known;
    if (this.programs.unshift(new Program(code)) > MOST_PROGRAMS) this.programs.pop();
    return this.programs[0];
  }
}
