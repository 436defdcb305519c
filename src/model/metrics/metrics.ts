import type { Probe } from '../../compiler/lower.js';
import type { Span } from '../../compiler/plan.js';
import { Faults, placing } from '../../diagram/faults.js';
import { childPath } from '../../diagram/instance.js';
import { refuse } from '../../language/errors.js';
import { evaluate } from '../../language/evaluate.js';
import {
  isNumbers,
  isScalar,
  SCALAR,
  sizeOf,
  withData,
  type Numbers,
  type Shape,
  type Value,
} from '../../language/value.js';
import type { Metric, MetricPlan, Reading } from './plan.js';
import type { Teller } from './readings.js';
import { REDUCERS } from './reducers.js';

function shapeOfReading({ name, probe }: Reading, probes: ReadonlyMap<Probe, Span>): Shape {
  const isElementwise = REDUCERS.get(name)?.isElementwise ?? true;
  return (probe && isElementwise && probes.get(probe)?.shape) || SCALAR;
}

function evaluateMetric(
  { tree, scope, place, name: own, owner }: Metric,
  known: ReadonlyMap<string, Value>,
): Value {
  const lookup = (name: string) => {
    const found =
      scope.get(name) ?? known.get(name.startsWith('#') ? name : childPath(owner.path, name));
    const isSignal = name.includes('.') || name === 't' || owner.interior?.outputs.has(name);
    return (
      found ??
      (isSignal
        ? refuse(`${name} is a signal. Sum it up, as in final(${name}) or peak(${name}).`)
        : undefined)
    );
  };
  const names = () => [...scope.keys(), ...(owner.interior?.metrics.keys() ?? [])];
  return placing(place, `metric ${own}`, () => evaluate(tree, { lookup, names }));
}

/** They may read parameters, and the readings before them. */
function lateSettingsOf({ name, settings }: Reading, known: ReadonlyMap<string, Value>): number[] {
  return (REDUCERS.get(name)?.areSettingsLate ? settings : []).map(({ tree, scope, place }) =>
    placing(place, name, () => {
      const lookup = (each: string) => (each.startsWith('#') ? known : scope).get(each);
      const value = evaluate(tree, { lookup, names: () => scope.keys() });
      if (!isScalar(value)) refuse('expected one number', tree.at);
      return value.data?.[0] ?? NaN;
    }),
  );
}

/** The shape of each metric, by path. This finds their faults before the run. */
export function metricShapes(
  { readings, metrics }: MetricPlan,
  probes: ReadonlyMap<Probe, Span>,
): Map<string, Shape> {
  const known = new Map<string, Value>(
    readings.map((reading) => [reading.key, shapeOfReading(reading, probes)]),
  );
  const faults = new Faults();
  for (const reading of readings) faults.attempt(() => lateSettingsOf(reading, known));
  for (const metric of metrics)
    known.set(metric.path, faults.attempt(() => evaluateMetric(metric, known)) ?? SCALAR);
  faults.throwIfAny();
  return new Map(metrics.map(({ path }) => [path, known.get(path) ?? SCALAR]));
}

/** The metrics by their paths, from what the tellers give for the plan's readings. */
export function metricsFrom(
  plan: MetricPlan,
  tellers: readonly Teller[],
  probes: ReadonlyMap<Probe, Span>,
  shapes: ReadonlyMap<string, Shape>,
): Map<string, Numbers> {
  const known = new Map<string, Numbers>();
  plan.readings.forEach((reading, i) => {
    const result = tellers[i](...lateSettingsOf(reading, known));
    const data = typeof result === 'number' ? Float64Array.of(result) : result.slice();
    known.set(reading.key, withData(shapeOfReading(reading, probes), data));
  });
  const metrics = new Map<string, Numbers>();
  for (const metric of plan.metrics) {
    const shape = shapes.get(metric.path) ?? SCALAR;
    // Such as the inverse of a matrix that ended singular: that must not cost the run's result.
    const value = new Faults().attempt(() => evaluateMetric(metric, known));
    const numbers =
      value && isNumbers(value)
        ? value
        : { ...shape, data: new Float64Array(sizeOf(shape)).fill(NaN) };
    known.set(metric.path, numbers);
    metrics.set(metric.path, numbers);
  }
  return metrics;
}
