import { failedAtStart } from '../../model/failed-start.js';
import type { AsyncRunOptions, Model, Step } from '../../model/model.js';
import { backgroundOf, diagramBehind, resultOfFailed, type Result } from '../../model/result.js';
import { instancesOf, type Instance } from '../../diagram/instance.js';
import { columnNames, csvLine, csvOf } from './csv.js';
import { metadataFileOf, writeMetadata } from './csv-metadata.js';
import { jsonOf } from './json.js';
import { matOf } from './mat.js';
import { AtomicFile, saveAtomically, writeAtomically } from '../../node/atomic.js';
import { signalsReleased } from '../../node/signals.js';
import { checkUnused, filesUsedBy, isOccupied } from '../../node/targets.js';

const WRITERS = new Map<string, (result: Result) => Iterable<string | Uint8Array>>([
  ['.json', jsonOf],
  ['.csv', csvOf],
  ['.mat', matOf],
]);

export const RESULT_ENDINGS = [...WRITERS.keys()];

export const endingOf = (file: string) => /\.[^./\\]*$/.exec(file)?.[0].toLowerCase() ?? '';

export const filesWrittenFor = (file: string) =>
  endingOf(file) === '.csv' ? [file, metadataFileOf(file)] : [file];

/** All that a CSV file has no place for. */
function detailsOf(result: Result) {
  const { events, metrics, warnings, stats, failure, verification } = result;
  return { ...backgroundOf(result), events, metrics, warnings, stats, failure, verification };
}

/** Saves a CSV file, and `details` beside it. */
export async function saveCsv(file: string, lines: Iterable<string | Uint8Array>, details: object) {
  try {
    writeAtomically(file, lines);
    writeMetadata(file, details);
  } finally {
    await signalsReleased();
  }
}

/** A copy of a result, as from another thread, has no diagram behind it. */
function filesBehind(root: Instance | undefined): string[] {
  if (!root?.interior) return [];
  const blocks = instancesOf(root).flatMap(({ definition }) => definition ?? []);
  return filesUsedBy(root.interior, blocks);
}

/**
 * Saves in the format of the file's ending. An old file stays until the new one is whole. Rejects
 * with a `DiagramError` if the diagram uses the file.
 */
export async function saveResult(result: Result, file: string): Promise<void> {
  const writer = WRITERS.get(endingOf(file));
  if (!writer) throw new RangeError(`${file} must end in ${RESULT_ENDINGS.join(' or ')}`);
  for (const each of filesWrittenFor(file))
    checkUnused(each, () => filesBehind(diagramBehind(result)));
  if (writer === csvOf) await saveCsv(file, writer(result), detailsOf(result));
  else await saveAtomically(file, writer(result));
}

type CsvOptions = Omit<AsyncRunOptions, 'keepRows' | 'onStep'>;

/** As `runToCsv`, but it gives the error of a failed run, and tells if the file was written. */
export async function streamCsv(model: Model, file: string, options: CsvOptions) {
  const { outputs, root } = model.builder.with(options.set, { watch: options.watch });
  for (const each of filesWrittenFor(file)) checkUnused(each, () => filesBehind(root()));
  const atomic = new AtomicFile(file);
  let rows = 0;
  const onStep = ({ t, signals }: Step) => {
    rows++;
    atomic.write(`${[t, ...Object.values(signals).flat(2)].join(',')}\n`);
  };
  try {
    const shapes = Object.fromEntries(outputs.map(({ name, shape }) => [name, shape]));
    atomic.write(csvLine(['t', ...columnNames(shapes)]));
    const { result, error } = await model.runAsync({ ...options, keepRows: false, onStep }).then(
      (result) => ({ result, error: undefined }),
      (error: unknown) => ({ result: resultOfFailed(error), error }),
    );
    const isWritten = !(failedAtStart(result, rows) && isOccupied(file));
    if (isWritten) atomic.commit();
    if (isWritten && endingOf(file) === '.csv') writeMetadata(file, detailsOf(result));
    return { result, error, isWritten };
  } finally {
    atomic.close();
    await signalsReleased();
  }
}

/**
 * Runs a model and writes its rows as they come, in constant memory. The result keeps only the
 * last row. A failed run leaves its rows in the file. One that is cancelled, or that fails at its
 * start, leaves the old file.
 */
export async function runToCsv(
  model: Model,
  file: string,
  options: CsvOptions = {},
): Promise<Result> {
  const { result, error } = await streamCsv(model, file, options);
  if (error) throw error;
  return result;
}
