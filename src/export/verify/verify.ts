/** Holds the compiled C against the simulation of what is deployed, and against the design. */
import type { Precision } from '../../compiler/c/expressions.js';
import { errorAt } from '../../diagram/faults.js';
import { listed, rounded } from '../../language/wording.js';
import type { Model } from '../../model/model.js';
import { resultOfFailed, type Result } from '../../model/result.js';
import type { Port } from '../c/storage.js';
import { findCompiler, withCompiled } from '../compiler.js';
import { flagAt, type Subject } from '../subject.js';
import { Host, hostOf } from './host.js';
import { Loops } from './loops.js';

export interface ExportCheck {
  /**
   * For each output of the diagram and of the exported block, its peak, and the largest difference
   * that the C makes from the simulation with a sample period and from the continuous design. NaN
   * where a run failed.
   */
  signals: Record<string, { peak: number; fromSampled: number; fromDesign: number }>;
  /** Why the run with the C in the loop ended early, if it did. */
  failure?: string;
}

interface Setup {
  name: string;
  period: number;
  precision: Precision;
  files: Record<string, string>;
  inputs: readonly Port[];
  outputs: readonly Port[];
  compiler?: string;
  signal?: AbortSignal;
}

/** Differences above these shares of a signal's peak are warned of. */
const NOTABLE = { double: 1e-4, float: 1e-3, period: 0.05 };
/**
 * A signal is judged by the share of its rows that are worst, as a jump a tick late is no fault.
 */
const EXCUSED_ROWS = 0.01;

function gapsOf(ours: Result, theirs: Result, name: string): Float64Array {
  const [a, b] = [ours.signals[name], theirs.signals[name]];
  if (ours.failure || theirs.failure) return Float64Array.of(NaN);
  // An event may stop two runs a row apart, and their last rows then have other times.
  const rows = Math.min(ours.t.length, theirs.t.length) - Number(ours.t.at(-1) !== theirs.t.at(-1));
  const width = a.length / ours.t.length;
  const gaps = new Float64Array(Math.max(rows, 1));
  for (let i = 0; i < rows * width; i++) {
    const [row, gap] = [Math.floor(i / width), Object.is(a[i], b[i]) ? 0 : Math.abs(a[i] - b[i])];
    gaps[row] = Math.max(gaps[row], gap);
  }
  return gaps.sort();
}

const peakOf = (values: Float64Array) =>
  values.reduce(
    (most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most),
    0,
  );

function notable(ours: Result, theirs: Result, limit: number): string | undefined {
  const shares = Object.keys(ours.signals).map((name) => {
    const gaps = gapsOf(ours, theirs, name);
    const peak = peakOf(theirs.signals[name]) || peakOf(ours.signals[name]);
    return { name, share: gaps[Math.ceil((gaps.length - 1) * (1 - EXCUSED_ROWS))] / peak };
  });
  const over = shares.filter(({ share }) => share > limit).sort((a, b) => b.share - a.share);
  return over.length === 0
    ? undefined
    : `${listed(
        over.map(({ name }) => name),
        4,
      )} by up to ${rounded(100 * over[0].share, 2)}% of the peak`;
}

function warningsOf(
  { period, precision }: Setup,
  design: Result,
  sampled: Result,
  compiled: Result,
): string[] {
  const [byPeriod, byCode] = [
    notable(sampled, design, NOTABLE.period),
    notable(compiled, sampled, NOTABLE[precision]),
  ];
  const coarse = `the period ${period} is too coarse`;
  const cause = precision === 'float' ? 'float is too coarse' : 'this loop magnifies rounding';
  return [
    design.failure && `the design itself fails, so nothing is compared with it: ${design.failure}`,
    sampled.failure &&
      !design.failure &&
      `${coarse}: the sampled loop fails, and the design does not`,
    byPeriod && `${coarse}: sampling changes ${byPeriod}`,
    compiled.failure &&
      !sampled.failure &&
      precision === 'float' &&
      `${cause}: the loop fails with it, and not in double`,
    byCode && `${cause}: the C differs from the sampled simulation in ${byCode}`,
  ].filter((warning) => typeof warning === 'string' && warning !== '') as string[];
}

export async function verified(
  subject: Subject,
  setup: Setup,
  warnings: string[],
): Promise<ExportCheck> {
  const { name, period, signal } = setup;
  const compiler = await findCompiler(setup.compiler);
  if (!compiler)
    throw errorAt(
      flagAt('--verify'),
      `${setup.compiler ?? process.env.CC ?? 'a C compiler'} was not found. Install gcc or clang, or name yours in CC.`,
    );
  const loops = new Loops(subject);
  const runOf = (model: Model) =>
    model.runAsync({ watch: loops.watched, signal }).catch(resultOfFailed);
  const [design, sampled] = [
    await runOf(loops.sampled(undefined)),
    await runOf(loops.sampled(period)),
  ];
  const [inputs, outputs] = [setup.inputs, setup.outputs].map((ports) =>
    ports.map(({ variable }) => variable),
  );
  const files = { ...setup.files, 'the-host.c': hostOf(name, inputs, outputs) };
  const compiled = await withCompiled(
    compiler,
    { files, flags: [], product: 'host.exe', signal },
    async (program) => {
      const [sent, received] = [inputs, outputs].map((ports) =>
        ports.reduce((sum, { size }) => sum + size, 0),
      );
      const host = new Host(program, sent, received);
      try {
        return await runOf(loops.hosting(host, period));
      } finally {
        await host.close();
      }
    },
  );
  if (Object.keys(subject.changes.inputs ?? {}).length > 0)
    warnings.push(
      "nothing feeds the diagram's inputs, so they were given sines. To verify a loop, export a --block of it.",
    );
  warnings.push(...warningsOf(setup, design, sampled, compiled));
  const signals = Object.keys(sampled.signals).map((signal) => {
    const [fromSampled, fromDesign] = [sampled, design].map((other) =>
      gapsOf(compiled, other, signal).at(-1),
    );
    return [
      signal,
      {
        peak: peakOf((design.failure ? sampled : design).signals[signal]),
        fromSampled,
        fromDesign,
      },
    ];
  });
  return {
    signals: Object.fromEntries(signals),
    ...(compiled.failure && { failure: compiled.failure }),
  };
}
