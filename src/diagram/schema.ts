/** The shape of a diagram file. What a block's entry may hold comes from its definition. */
import * as z from 'zod';
import { listed, quoted, suggestion } from '../language/wording.js';
import { Faults } from './faults.js';
import { keyOf, within, type Place } from './place.js';

export const FORMAT_VERSION = 1;
export const SOLVER_NAMES = ['auto', 'dopri5', 'odex', 'stiff', 'rk4', 'euler'] as const;
export type SolverName = (typeof SOLVER_NAMES)[number];

/** A number, an expression, a list (a column) or a list of rows. */
export type Quantity = number | string | boolean | readonly Quantity[];

const element = z.union([z.number(), z.string(), z.boolean()]);
export const quantity = z.union([element, z.array(element), z.array(z.array(element))]).meta({
  id: 'quantity',
  description: 'A number, an expression, a list (a column) or a list of rows',
});

const setting = (about: string) => z.union([z.number(), z.string()]).optional().describe(about);

export const simulationSchema = z.strictObject({
  start: setting('First time. Default 0'),
  stop: setting('Last time. Default: 10 after the start'),
  outputStep: setting('Time between rows. Default: a thousandth of the run'),
  solver: z.enum(SOLVER_NAMES).optional().describe('Default auto'),
  rtol: setting('Relative tolerance of a step. Default 1e-6'),
  atol: setting('Absolute tolerance of a step. Default 1e-9'),
  maxStep: setting('Longest step of an adaptive solver. Default: a twentieth of the run'),
  step: setting('Step of rk4 and euler. Default: outputStep'),
  maxSteps: setting('The run fails once it is bound to need more steps. Default 1e8'),
});

const plotSchema = z.strictObject({
  title: z.string(),
  lines: z
    .record(z.string(), z.string())
    .describe('Labels, and expressions over outputs, metrics and t'),
  axis: z.string().optional().describe('Label of the vertical axis'),
  log: z.boolean().optional().describe('Whether the vertical axis is logarithmic'),
  marks: z.array(z.string()).optional().describe('Names of the events to mark'),
});

export const asideSchema = z.strictObject({
  path: z
    .array(z.union([z.string(), z.int().min(0)]))
    .min(2)
    .describe('Where it stood, such as ["outputs", "e"]'),
  index: z.int().min(0).optional().describe('Its place among the members of that object'),
  title: z.string().optional().describe('For a line, the title of its plot'),
  value: z.unknown(),
});

const placesSchema = z.record(z.string(), z.tuple([z.number(), z.number()]));
const facingSchema = z.record(z.string(), z.enum(['left', 'right']));

export const drawingSchema = z.strictObject({
  grid: z
    .array(z.string())
    .optional()
    .describe('Rows of block names, with "." for an empty cell and "-" between bands'),
  groups: z.record(z.string(), z.array(z.string())).optional().describe('Blocks by their label'),
  facing: facingSchema.optional().describe('For blocks that should not follow their wires'),
  names: z.record(z.string(), z.string()).optional().describe('Names of signals, by "block.port"'),
  stubs: z
    .array(z.string())
    .optional()
    .describe('Wires to draw as named stubs: all from "block.port", or "block.port -> block"'),
  inside: z
    .record(
      z.string(),
      z.strictObject({ layout: placesSchema.optional(), facing: facingSchema.optional() }),
    )
    .optional()
    .describe('How blocks were moved and flipped in shipped subsystems, by file'),
});

export type DrawingHints = z.infer<typeof drawingSchema>;

export const diagramSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(FORMAT_VERSION),
  title: z.string().optional(),
  description: z.string().optional(),
  params: z.record(z.string(), z.unknown()).optional(),
  inputs: z.array(z.string()).optional().describe('Input ports, wired from in.NAME'),
  blocks: z.record(z.string(), z.looseObject({ type: z.string(), note: z.string().optional() })),
  wires: z.array(z.string()).optional().describe('"block.port -> block.port"'),
  outputs: z.record(z.string(), z.unknown()).optional(),
  metrics: z.record(z.string(), z.string()).optional(),
  plots: z.array(plotSchema).optional(),
  simulation: simulationSchema.optional(),
  layout: z.record(z.string(), z.unknown()).optional().describe("An editor's positions"),
  drawing: drawingSchema.optional().describe('How it is drawn. The model ignores it'),
  setAside: z
    .array(asideSchema)
    .optional()
    .describe('What a swap could not feed. The model ignores it, and a later swap puts it back'),
});

export type DiagramJson = z.infer<typeof diagramSchema>;
export type BlockEntry = DiagramJson['blocks'][string];

const KINDS: Record<string, string> = {
  string: 'text in quotes',
  array: 'a list',
  record: 'an object',
  object: 'an object',
  boolean: 'true or false',
  number: 'a number',
};

/** The keys that the strict object at `path` takes. */
function keysAt(schema: z.core.$ZodType, path: readonly PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  if (path.length === 0) return Object.keys(schema.shape);
  return keysAt(schema.shape[String(path[0])], path.slice(1));
}

function complaint(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_value') {
    const allowed = listed(
      issue.values.map((value) => JSON.stringify(value)),
      20,
    ).replace(' and ', ' or ');
    return issue.input === undefined
      ? `is missing; give ${allowed}`
      : `must be ${allowed}, not ${JSON.stringify(issue.input)}`;
  }
  if (issue.input === undefined) return 'is missing';
  if (issue.code === 'invalid_type') return `must be ${KINDS[issue.expected] ?? issue.expected}`;
  return issue.code === 'invalid_union' ? 'must be a number or an expression' : issue.message;
}

/** Gives back `value` if it fits `schema`, and else lists the ways in which it does not. */
export function validated<T>(schema: z.ZodType<T>, value: unknown, place: Place, subject = ''): T {
  if (schema.safeParse(value).success) return value as T;
  const faults = new Faults();
  for (const issue of schema.safeParse(value, { reportInput: true }).error?.issues ?? []) {
    const path = issue.path as (string | number)[];
    const at = within(place, ...path);
    const name = [subject, ...path].filter((step) => step !== '').join('.') || 'a diagram';
    if (issue.code !== 'unrecognized_keys') {
      faults.add(at, `${name} ${complaint(issue)}`);
      continue;
    }
    for (const key of issue.keys) {
      const hint = suggestion(key, keysAt(schema, path), 'It takes');
      faults.add(keyOf(within(at, key)), `${name} has no key ${quoted(key)}${hint}`);
    }
  }
  faults.throwIfAny();
  return value as T;
}
