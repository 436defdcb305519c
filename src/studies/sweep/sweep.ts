/** A sweep from start to end. Without Node it needs no file and runs on the calling thread. */
import { version } from '../../../package.json';
import type { Builder } from '../../model/builder.js';
import { callingThread, spread, type Crew } from './lanes.js';
import { Ledger, type SweepRow } from './ledger.js';
import {
  badArgument,
  checkPaths,
  checkWhole,
  filesVaried,
  Plan,
  type PlanOptions,
} from './plan.js';
import { Runner, type Outcome, type Setup } from './runner.js';
import { isTraced } from './traces.js';
import { compile, type CompileOptions } from '../../model/compile.js';
import type { Diagram } from '../../diagram/diagram.js';
import type { Changes } from '../../diagram/overrides.js';
import { pack, unpack } from '../../diagram/parcel.js';
import { checkFigureFolder, saveContent } from '../../drawing/render.js';
import { metadataFileOf, writeMetadata } from '../../formats/results/csv-metadata.js';
import { provenanceOf } from '../../model/provenance.js';
import { sweepContent } from './page.js';
import { AtomicFile } from '../../node/atomic.js';
import { filesOfBlocks } from '../../node/block-sources.js';
import { builtins, isNode } from '../../node/builtins.js';
import { signalsReleased } from '../../node/signals.js';
import { checkUnused, filesUsedBy, isOccupied, keptNotice } from '../../node/targets.js';
import { partOf, SweepFile } from './file.js';
import { fingerprintsOf, hasUnseenCode } from './fingerprints.js';
import { queueCrew } from './queue/queue.js';
import { threadCrew } from './threads.js';
import { trialsOf } from './trials.js';
import { threadProgram } from './workers.js';

export const DEFAULT_TIMEOUT = 60;

export interface SweepOptions extends PlanOptions, CompileOptions {
  /** Threads; by default one for each core. With `queue`, how many jobs are out at a time. */
  jobs?: number;
  /** Seconds of the wall clock that one run may take. 60 by default. */
  timeout?: number;
  /** The URL of a Redis server, whose workers then do the runs. */
  queue?: string;
  /** A CSV file to write. Until it is whole, its rows are saved in the same name with `.part`. */
  out?: string;
  /** Keeps the rows that an earlier, equal sweep saved for `out`. */
  resume?: boolean;
  /** An HTML file to write. */
  report?: string;
  /** A folder to write the charts of that page into, as SVG files. */
  figures?: string;
  /** Stops the sweep, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told the share of the runs that are done. */
  onProgress?(done: number): void;
}

/** What only the command line gives. */
interface Extras {
  /** The files from which `blocks` came. Threads load them for themselves. */
  modules?: readonly string[];
  onNotice?(notice: string): void;
}

type Options = Omit<SweepOptions, keyof Changes> & Extras;
type Watching = Pick<Options, 'signal' | 'onProgress'>;

export function checkOptions({ jobs, timeout, out, resume }: Options): void {
  if (jobs !== undefined) checkWhole('--jobs', jobs, 1);
  if (timeout !== undefined && !(timeout > 0))
    throw badArgument('--timeout', `expected a positive number of seconds, not ${timeout}`);
  if (resume && out === undefined) throw badArgument('--resume', 'it needs --out');
}

/** Checks the paths, and packs the files that this sweep reads and no others. */
export function setupOf(
  builder: Builder,
  plan: Plan,
  { timeout = DEFAULT_TIMEOUT }: Options,
): Setup {
  const { registry, changes } = builder;
  checkPaths(builder, plan);
  const diagram = unpack(pack(builder.diagram));
  checkPaths({ diagram, registry, changes }, plan);
  const id = crypto.getRandomValues(new Uint32Array(4)).join('-');
  return { id, parcel: pack(diagram), changes, timeout };
}

/** All that decides the rows. The places of files do not, so a folder may move. */
function* identityOf({ parcel, changes }: Setup, plan: Plan, options: Options): Generator<string> {
  const { vary, blocks = [] } = options;
  const exactly = (key: string, value: unknown) => {
    if (key === 'schema') return undefined;
    return ['number', 'function'].includes(typeof value) ? String(value) : value;
  };
  yield JSON.stringify([version, changes, vary, plan.samples, plan.seed, blocks], exactly);
  for (const { id } of parcel.lookups) yield parcel.files[id]?.base64 ?? '';
  yield parcel.files[parcel.id].base64;
  for (const file of filesOfBlocks(blocks)) yield builtins().fs.readFileSync(file, 'utf8');
}

/** Refuses, before any run, a file that could not be written or that the diagram uses. */
function checkTargets({ diagram }: Builder, options: Options): void {
  const { out, report, figures, blocks = [] } = options;
  for (const file of [out, out && partOf(out), out && metadataFileOf(out), report]) {
    if (file === undefined) continue;
    checkUnused(file, () => filesUsedBy(diagram, blocks));
    new AtomicFile(file).close();
  }
  if (figures !== undefined) checkFigureFolder(figures);
}

export async function crewFor(
  setup: Setup,
  builder: Builder,
  plan: Plan,
  options: Options,
): Promise<Crew> {
  const { registry, base } = builder;
  const { queue, jobs, blocks = [], modules = [], signal, onNotice } = options;
  if (queue !== undefined) {
    if (!isNode()) throw badArgument('--queue', 'a queue can be used only in Node');
    const trials = hasUnseenCode(base)
      ? await trialsOf(new Runner(setup, registry), plan, signal)
      : [];
    return queueCrew(
      { ...setup, fingerprints: fingerprintsOf(base), trials },
      queue,
      jobs,
      onNotice,
    );
  }
  // Functions cannot be sent to a thread.
  const canSend = blocks.length === 0 || modules.length > 0;
  return canSend && isNode() && threadProgram()
    ? threadCrew(setup, modules, jobs)
    : callingThread(new Runner(setup, registry));
}

/** Checks a sweep. No run begins and no file changes until `run` is called. */
export function prepareSweep(builder: Builder, options: Options) {
  checkOptions(options);
  const { out, report, figures, resume } = options;
  const plan = new Plan(builder, options);
  const setup = setupOf(builder, plan, options);
  const ledger = new Ledger(plan, builder.base.metricShapes);
  const wantsTrace = (run: number) =>
    (report ?? figures) !== undefined && isTraced(run, plan.count);
  const taskOf = (run: number) => ({ run, set: plan.valuesAt(run), isTraced: wantsTrace(run) });

  const { samples, seed } = plan;
  const study = { command: 'sweep', vary: options.vary, samples, seed, timeout: setup.timeout };
  const provenance = () => provenanceOf(builder.base, study, filesVaried(builder, plan));

  let file: SweepFile | undefined;

  /** Fills the ledger, and tells whether any run got beyond its start. */
  async function gather({ signal, onProgress }: Watching): Promise<boolean> {
    if (!resume) file?.checkVacant();
    const doubted = (resume && file?.resume(setup.timeout)) || [];
    let hasBegun = ledger.done > 0;
    const crew = await crewFor(setup, builder, plan, { ...options, signal });
    const share = (runs: number[], keep: (outcomes: Outcome[]) => void) =>
      spread(crew.lanes, { runs, taskOf, keep, signal });
    try {
      await share(doubted, (outcomes) => file?.confirm(outcomes));
      // The file holds no traces, so a report repeats the runs that it needs them from.
      const runs = ledger.runsWhere(
        (status, run) => !status || (status === 'ok' && wantsTrace(run)),
      );
      let left = runs.length;
      await share(runs, (outcomes) => {
        hasBegun ||= outcomes.some(({ failedAtStart }) => !failedAtStart);
        const fresh = outcomes.filter((outcome) => ledger.add(outcome));
        file?.append(fresh);
        onProgress?.(1 - (left -= outcomes.length) / runs.length);
      });
      return hasBegun;
    } finally {
      await crew.close();
      file?.close();
    }
  }

  async function run(watching: Watching): Promise<void> {
    checkTargets(builder, options);
    if (out !== undefined) file = new SweepFile(out, ledger, identityOf(setup, plan, options));
    const hasBegun = await gather(watching);
    const kept = hasBegun
      ? []
      : [out, report].filter((name) => name !== undefined).filter(isOccupied);
    if (kept.length > 0) {
      file?.discard();
      throw new Error([`run 0: ${ledger.outcomeOf(0).reason}`, ...kept.map(keptNotice)].join('\n'));
    }
    file?.commit();
    if (out !== undefined) writeMetadata(out, { provenance: provenance() });
    await saveContent(() => sweepContent(ledger, builder.base, provenance()), options);
    await signalsReleased();
  }

  return { ledger, run, saved: () => file?.saved ?? 0 };
}

/**
 * Runs a diagram many times, and gives a row for each run, in order. A run that fails is a row
 * too. Rejects with a `DiagramError`, before any run, if the diagram or an option is bad.
 */
export async function sweep(
  diagram: Diagram | string | object,
  options: SweepOptions,
): Promise<SweepRow[]> {
  const { builder } = await compile(diagram, options);
  const { ledger, run } = prepareSweep(builder, options);
  await run(options);
  return ledger.runsWhere(Boolean).map((index) => ledger.rowOf(index));
}
