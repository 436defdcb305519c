import type { Probe } from '../compiler/lower.js';
import type { Span } from '../compiler/plan.js';
import { compileSystem, type System } from '../compiler/system.js';
import type { Diagram } from '../diagram/diagram.js';
import { flatten, type Flattened, type Registry } from '../diagram/flatten.js';
import { overridesOf, type Changes } from '../diagram/overrides.js';
import { simulationOf } from '../diagram/simulation.js';
import type { Shape } from '../language/value.js';
import { Program } from '../scheduler/machine/program.js';
import { planMetrics, type MetricPlan } from './metrics/plan.js';
import { metricShapes } from './metrics/metrics.js';
import { checkPlots } from './plots.js';
import { portsNamed, portsOf } from './ports.js';

/** A diagram with one choice of settings, ready to run. */
export interface Build extends Flattened {
  readonly system: System;
  readonly program: Program;
  /** What is logged: the diagram's outputs, and the ports being watched. */
  readonly outputs: readonly Span[];
  /** What can be read but is not logged. */
  readonly ports: readonly Span[];
  /** Where each signal that a metric reads lies in a row. The measured ones end the row. */
  readonly probes: ReadonlyMap<Probe, Span>;
  readonly metrics: MetricPlan;
  readonly metricShapes: ReadonlyMap<string, Shape>;
}

export interface Extras {
  /** Ports to log besides the outputs. */
  watch?: readonly string[];
  /** Every port can be read, and parameters can change to and from zero during the run. */
  live?: boolean;
  /** Ports at which to inject, and at which to measure, small changes. */
  linear?: { inputs: readonly string[]; outputs: readonly string[] };
}

const MOST_PROGRAMS = 8;

/**
 * Builds one diagram under changing settings. Code is compiled only when it comes out different.
 */
export class Builder {
  readonly base: Build;
  private readonly programs: Program[] = [];

  constructor(
    readonly diagram: Diagram,
    readonly registry: Registry,
    readonly changes: Changes,
  ) {
    this.base = this.build(changes, {});
  }

  with(set: Changes['set'] = {}, extras: Extras = {}): Build {
    const paths = Object.keys(set);
    const changes = { ...this.changes, set: { ...this.changes.set, ...set } };
    const hasExtras = extras.live || extras.linear || extras.watch?.length;
    if (hasExtras || !paths.every((path) => path.startsWith('simulation.')))
      return this.build(changes, extras);
    if (paths.length === 0) return this.base;
    const override = overridesOf(changes).parts.get('simulation');
    return {
      ...this.base,
      simulation: simulationOf(this.diagram.sheet, this.base.root.scope, override),
    };
  }

  private build(changes: Changes, { watch = [], live = false, linear }: Extras): Build {
    const flattened = flatten(this.diagram, this.registry, changes);
    const { root } = flattened;
    const metrics = planMetrics(root);
    const watched = portsNamed(
      root,
      [...new Set(watch)].filter((name) => !root.interior?.outputs.has(name)),
    );
    const readable = live ? [...portsOf(root).values()] : portsNamed(root, linear?.outputs ?? []);
    const read = [...metrics.probes, ...metrics.measures];
    const system = compileSystem(root, {
      probes: [...watched, ...readable, ...read],
      measures: metrics.measures,
      taps: linear && portsNamed(root, linear.inputs),
      keepsZeros: live,
    });
    const outputs = [...system.plan.columns];
    const probes = new Map(
      outputs.splice(outputs.length - read.length).map((span, i) => [read[i], span]),
    );
    const ports = outputs.splice(outputs.length - readable.length);
    const shapes = metricShapes(metrics, probes);
    checkPlots(root, outputs, shapes);
    return {
      ...flattened,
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
