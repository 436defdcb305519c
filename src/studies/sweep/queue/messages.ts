/** What goes through Redis, as JSON. Each side checks what it reads. */
import * as z from 'zod';
import { version } from '../../../../package.json';
import { STATUSES, type Outcome, type Setup, type Task } from '../runner.js';
import type { Fingerprint } from '../fingerprints.js';
import type { Trial } from '../trials.js';

/** With what a worker needs to tell whether its block types are the sweep's. */
export interface QueuedSetup extends Setup {
  fingerprints: Fingerprint[];
  trials: Trial[];
}

export type JobReply = { job: string } & ({ outcomes: Outcome[] } | { refusal: string });

/** JSON has no inf or nan, but a setting may be an expression. */
function asJson(_: string, value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (typeof value !== 'number') return value;
  if (Object.is(value, -0)) return '-0';
  return Number.isFinite(value) ? value : String(value).replace('Infinity', 'inf').toLowerCase();
}

const settings = z.record(z.string(), z.unknown());
const taskSchema = z.object({ run: z.int(), set: settings, isTraced: z.boolean() });

const setupSchema = z.object({
  id: z.string(),
  parcel: z.object({
    id: z.string(),
    lookups: z.array(z.object({ name: z.string(), from: z.string().optional(), id: z.string() })),
    files: z.record(z.string(), z.object({ label: z.string(), base64: z.string() })),
  }),
  changes: z.object({
    set: settings.optional(),
    swap: z.record(z.string(), z.string()).optional(),
    inputs: settings.optional(),
  }),
  timeout: z.union([z.number().positive(), z.literal('inf').transform(() => Infinity)]),
  fingerprints: z
    .array(
      z.object({ type: z.string(), outline: z.string().optional(), source: z.string().optional() }),
    )
    .default([]),
  trials: z.array(z.object({ task: taskSchema, digest: z.string() })).default([]),
});

const outcomesSchema = z.array(
  z.object({
    run: z.int(),
    status: z.enum(STATUSES),
    metrics: z.array(z.string().transform(Number)),
    reason: z.string(),
    warnings: z.string(),
    failedAtStart: z.boolean().optional(),
    trace: z
      .base64()
      .transform((text) => new Float32Array(Uint8Array.from(Buffer.from(text, 'base64')).buffer))
      .optional(),
  }),
);

const replySchema = z.union([
  z.object({ job: z.string(), outcomes: outcomesSchema }),
  z.object({ job: z.string(), refusal: z.string() }),
]);

function read<T>(schema: z.ZodType<T>, value: unknown): T {
  const { success, data } = schema.safeParse(value);
  if (!success) throw new Error('the queue holds something that Loopwright did not put there');
  return data;
}

export const writeSetup = (setup: QueuedSetup) => JSON.stringify(setup, asJson);
export const readSetup = (text: string) => read(setupSchema, JSON.parse(text)) as QueuedSetup;

export const writeJob = (sweep: string, tasks: Task[]): object =>
  JSON.parse(JSON.stringify({ version, sweep, tasks }, asJson));

/** Whom to answer, whatever else the job holds. */
export const sweepOf = (data: unknown) => read(z.object({ sweep: z.string() }), data).sweep;

/** Another version might give other digits. */
export function readJob(data: unknown): Task[] {
  const theirs = read(z.object({ version: z.string() }), data).version;
  if (theirs !== version)
    throw new Error(`the sweep is from Loopwright ${theirs}, but this worker has ${version}`);
  return read(z.object({ tasks: z.array(taskSchema).min(1) }), data).tasks as Task[];
}

export function writeReply(reply: JobReply): string {
  if ('refusal' in reply) return JSON.stringify(reply);
  const outcomes = reply.outcomes.map(({ metrics, trace, ...rest }) => ({
    ...rest,
    metrics: metrics.map(String),
    trace: trace && Buffer.from(trace.buffer).toString('base64'),
  }));
  return JSON.stringify({ ...reply, outcomes });
}

export const readReply = (text: string): JobReply => read(replySchema, JSON.parse(text));
