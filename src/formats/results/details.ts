/** All of a result but its rows, as the files that cannot hold more than rows keep it. */
import * as z from 'zod';
import { within, type Place } from '../../diagram/place.js';
import { validated } from '../../diagram/schema.js';
import { sameShape, type Sample, type Shape } from '../../language/value.js';
import type { Verification } from '../../model/differences.js';
import { restoredPlot, type Origin } from '../../model/origin.js';
import { checkPlots } from '../../model/plots.js';
import type { Provenance } from '../../model/provenance.js';
import { Result, type Stats } from '../../model/result.js';
import { baseName } from '../../model/used-files.js';
import { isRecord } from '../../diagram/json.js';
import { mapped, numbersAt } from './samples.js';

const count = z.int().min(0);
const named = <T extends z.ZodType>(each: T) => z.record(z.string(), each);
/** JSON writes null for a number that is not finite. */
const real = z.number().nullable();

// The schemas are lazy, as every command would otherwise pay for them at its start.
export const provenanceSchema = z.lazy(() =>
  z.object({
    loopwright: z.string(),
    sha256: z.string(),
    files: z.array(z.object({ name: z.string(), sha256: z.string() })),
    set: named(z.unknown()),
    swap: named(z.string()),
    inputs: named(z.unknown()),
    simulation: named(z.union([z.number(), z.string()])),
    steered: z.array(z.string()).optional(),
    study: z.looseObject({ command: z.string() }).optional(),
  }),
);

const plotSchema = z.lazy(() =>
  z.object({
    title: z.string(),
    axis: z.string().optional(),
    log: z.boolean().optional(),
    marks: z.array(z.string()).optional(),
    lines: named(z.string()),
    params: named(z.unknown()).optional(),
  }),
);

const statsSchema = z.lazy(() =>
  z.object({
    solver: z.string(),
    ...{ states: count, steps: count, rejected: count },
    ...{ evaluations: count, jacobians: count, factorizations: count },
    switches: z.array(z.object({ t: z.number(), to: z.string() })),
  }),
);

const withheldSchema = z.object({ withheld: z.string() });
const differencesSchema = z.lazy(() =>
  z.object({
    solver: z.string(),
    rtol: z.number(),
    outputs: named(z.object({ difference: real, t: real, size: real })),
    events: z.array(
      z.object({
        block: z.string(),
        name: z.string(),
        counts: z.tuple([count, count]),
        difference: real,
      }),
    ),
    metrics: named(real),
  }),
);

const detailsSchema = z.lazy(() =>
  z
    .object({
      title: z.string(),
      description: z.string(),
      plots: z.array(plotSchema),
      provenance: provenanceSchema,
      shapes: named(z.object({ rows: count, cols: count, keepsAxes: z.boolean().optional() })),
      events: z.array(z.object({ t: z.number(), block: z.string(), name: z.string() })),
      metrics: named(z.unknown()),
      warnings: z.array(z.string()),
      stats: statsSchema,
      failure: z.string(),
      verification: named(z.unknown()),
    })
    .partial(),
);

/** A file of an early release, or a CSV file by itself, has few of them or none. */
export type Details = z.infer<typeof detailsSchema>;

export const detailsIn = (value: unknown, place: Place): Details =>
  validated(detailsSchema, value, place, 'result');

/** For a file that does not say how its run went. No solver has this name. */
const NO_STATS: Stats = {
  solver: '',
  ...{ states: 0, steps: 0, rejected: 0, evaluations: 0, jacobians: 0, factorizations: 0 },
  switches: [],
};

/** Plain objects, with NaN for null. */
function revived(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(revived);
  return isRecord(value) ? mapped(value, revived) : (value ?? NaN);
}

function verificationIn(value: Record<string, unknown>, place: Place): Verification {
  const schema = 'withheld' in value ? withheldSchema : differencesSchema;
  return revived(validated<unknown>(schema, value, place, 'result.verification')) as Verification;
}

/** The shape that the details give an output, if its numbers bear that out. */
export function shapeIn({ shapes = {} }: Details, name: string, found: Shape): Shape {
  const known = Object.hasOwn(shapes, name) ? shapes[name] : found;
  return sameShape(known, found) ? known : found;
}

export interface Rows {
  t: Float64Array;
  signals: Record<string, Float64Array>;
  shapes: Record<string, Shape>;
}

/** `place` is that of the details. Throws a `DiagramError` if they do not fit the rows. */
export function resultFrom(
  rows: Rows & Pick<Result, 'sensitivities'>,
  details: Details,
  place: Place,
  file = place.source.name,
): Result {
  const { title = baseName(file), description, failure, verification } = details;
  const { events = [], warnings = [], stats = NO_STATS } = details;
  const metrics = mapped(details.metrics ?? {}, (value, name) =>
    numbersAt(value, within(place, 'metrics', name), `metric ${name}`),
  );
  const plots = (details.plots ?? []).map((plot, index) =>
    restoredPlot(plot, within(place, 'plots', index)),
  );
  checkPlots(
    plots.flatMap(({ lines }) => [...lines]),
    Object.entries(rows.shapes).map(([name, shape]) => ({ name, shape })),
    new Map(Object.entries(metrics).map(([name, { shape }]) => [name, shape])),
  );
  const origin: Origin = {
    heading: () => ({ title, ...(description !== undefined && { description }) }),
    plots: () => plots,
    provenance: () => details.provenance as Provenance | undefined,
  };
  const parts = {
    ...rows,
    events,
    metrics: mapped(metrics, ({ sample }): Sample => sample),
    warnings,
    stats: structuredClone(stats),
    failure,
    ...(verification && {
      verification: verificationIn(verification, within(place, 'verification')),
    }),
  };
  return new Result(parts, origin);
}
