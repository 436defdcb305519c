/** Exports a diagram, or one of its blocks, as C or as an FMU. */
import type { Diagram } from '../diagram/diagram.js';
import { DiagramError, errorAt } from '../diagram/faults.js';
import { flatten } from '../diagram/flatten.js';
import { listed, quoted, suggestion } from '../language/wording.js';
import { load, type CompileOptions } from '../model/compile.js';
import { registryWith } from '../model/library/registry.js';
import { saveAtomically } from '../node/atomic.js';
import { builtins, isNode } from '../node/builtins.js';
import { checkUnused, filesUsedBy } from '../node/targets.js';
import { deviceFilesOf } from './c/device.js';
import { findCompiler } from './compiler.js';
import { binaryNameOf, binaryOf } from './fmu/binary.js';
import { fmuFilesOf } from './fmu/fmu.js';
import { lowerForExport, type Lowered } from './lowering.js';
import { clashesOf, nameOf } from './name.js';
import { periodOf } from './period.js';
import { flagAt, portsOf, type Subject } from './subject.js';
import { verified, type ExportCheck } from './verify/verify.js';

export const TARGETS = ['c', 'fmu2', 'fmu3'] as const;

export interface ExportOptions extends CompileOptions {
  to: (typeof TARGETS)[number];
  /** The path of a subsystem or a block. By default the whole diagram. */
  block?: string;
  /** The time between steps. An FMU with one runs as the C would. */
  period?: number;
  /** C in single precision. */
  float?: boolean;
  /** Of the files, and of the names in C. By default that of the block or of the diagram's file. */
  name?: string;
  /** The folder for C, or the file of an FMU. Without it nothing is written. */
  out?: string;
  /** Compiles the C, runs it in the diagram's loop, and gives the result a `check`. */
  verify?: boolean;
  /** The C compiler, with any flags. By default that in CC, or else cc, gcc or clang. */
  compiler?: string;
  signal?: AbortSignal;
}

export interface Exported {
  name: string;
  /** Null for an FMU that has none. */
  period: number | null;
  /** By name: NAME.h and NAME.c, or NAME.fmu. */
  files: Record<string, string | Uint8Array>;
  /** By name: whether each can be set, follows from those that can, or is constant, and why. */
  parameters: Record<string, { kind: 'free' | 'derived' | 'constant'; reason?: string }>;
  check?: ExportCheck;
  warnings: string[];
}

/** Within these, a share of the period and its inverse keep all their digits in float. */
const FLOAT_PERIODS = [1e-30, 1e30];

function checkOptions({ to, period, float, verify, out }: ExportOptions): void {
  const refuse = (flag: string, message: string) => {
    throw errorAt(flagAt(flag), message);
  };
  if (!TARGETS.includes(to))
    refuse(
      '--to',
      `there is no target ${quoted(String(to))}${suggestion(String(to), TARGETS, 'There are')}`,
    );
  if (period !== undefined && !(period > 0 && period < Infinity))
    refuse('--period', 'it must be positive and finite');
  if (float && period && (period < FLOAT_PERIODS[0] || period > FLOAT_PERIODS[1]))
    refuse('--period', `in float it must lie between ${FLOAT_PERIODS.join(' and ')}`);
  if (to === 'c') return;
  if (float || verify) refuse(float ? '--float' : '--verify', 'this is for C, and not for an FMU');
  if (out !== undefined && !/\.fmu$/i.test(out)) refuse('--out', `${out} must end in .fmu`);
}

/** Faults of size are often those of an input that was taken for a scalar. */
function checkSizes({ diagram, registry, changes }: Subject, guessed: readonly string[]): void {
  const { root } = flatten(diagram, registry, changes);
  try {
    portsOf(root, root);
  } catch (error) {
    if (!(error instanceof DiagramError) || guessed.length === 0) throw error;
    const hint = `${listed(guessed)} had no size. Give each that is no scalar, as in --input "${guessed[0]}=[0, 0]".`;
    throw new DiagramError([...error.faults, ...errorAt(flagAt('--input'), hint).faults]);
  }
}

async function fmuOf(
  lowered: Lowered,
  name: string,
  options: ExportOptions,
  warnings: string[],
): Promise<Uint8Array> {
  const version = options.to === 'fmu2' ? 2 : 3;
  const texts = await fmuFilesOf(lowered, name, version);
  const files = Object.fromEntries(
    Object.entries(texts).map(([file, text]) => [
      file,
      new TextEncoder().encode(text) as Uint8Array,
    ]),
  );
  const [compiler, binary] = isNode()
    ? [await findCompiler(options.compiler), binaryNameOf(name, version)]
    : [];
  if (compiler && binary)
    files[binary] = await binaryOf(compiler, texts[`sources/${name}.c`], options.signal);
  else
    warnings.push(
      isNode()
        ? 'no C compiler was found, so the FMU has its sources but no binary. Name one in CC.'
        : 'a browser has no C compiler, so the FMU has its sources but no binary',
    );
  const { zipSync } = await import('fflate');
  // A fixed date gives the same bytes each time.
  return zipSync(files, { mtime: new Date(2000, 0, 1) });
}

/** Rejects with a `DiagramError` that names what cannot be exported. */
export async function exportDiagram(
  from: Diagram | string | object,
  options: ExportOptions,
): Promise<Exported> {
  checkOptions(options);
  const { to, block = '', blocks = [], set, swap, out } = options;
  const diagram = await load(from);
  const name = nameOf(options, diagram);
  const inputs = {
    ...Object.fromEntries((diagram.sheet.json.inputs ?? []).map((input) => [input, 0])),
    ...options.inputs,
  };
  const subject: Subject = {
    diagram,
    registry: registryWith(blocks),
    changes: structuredClone({ set, swap, inputs }),
    path: block,
  };
  checkSizes(
    subject,
    Object.keys(inputs).filter((input) => !Object.hasOwn(options.inputs ?? {}, input)),
  );
  const period = options.period ?? (to === 'c' ? periodOf(subject) : undefined);
  const precision = options.float ? 'float' : 'double';
  const target = to === 'c' ? 'device' : 'fmu';
  const lowered = lowerForExport(subject, { period, target, precision });
  const device = to === 'c' ? deviceFilesOf(lowered, name, precision) : undefined;
  const warnings = [
    ...new Set(lowered.plan.notices),
    ...(device ? [...device.warnings, ...clashesOf(name)] : []),
  ];
  const files = device?.files ?? { [`${name}.fmu`]: await fmuOf(lowered, name, options, warnings) };
  if (out !== undefined) {
    const targets = Object.keys(files).map((file) =>
      device ? builtins().path.join(out, file) : out,
    );
    for (const target of targets) checkUnused(target, () => filesUsedBy(diagram, blocks));
    for (const [i, content] of Object.values(files).entries())
      await saveAtomically(targets[i], [content]);
  }
  const check =
    device && options.verify
      ? await verified(
          subject,
          { ...options, ...device, name, precision, period: period as number },
          warnings,
        )
      : undefined;
  const parameters = Object.fromEntries(
    lowered.parameters.map(({ name, kind, reason }) => [name, { kind, ...(reason && { reason }) }]),
  );
  return {
    name,
    period: lowered.top.samplePeriod ?? null,
    files,
    parameters,
    ...(check && { check }),
    warnings,
  };
}
