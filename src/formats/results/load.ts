import { errorAt } from '../../diagram/faults.js';
import { decodeText } from '../../diagram/text.js';
import { messageOf } from '../../language/wording.js';
import type { Result } from '../../model/result.js';
import { hashOf } from '../../model/sha256.js';
import { builtins } from '../../node/builtins.js';
import { disk } from '../../node/disk.js';
import { metadataFileOf, noteIn } from './csv-metadata.js';
import { detailsIn, resultFrom } from './details.js';
import { rowsInCsv } from './read-csv.js';
import { parsedJson, resultInJson } from './read-json.js';
import { resultInMat } from './read-mat.js';
import { endingOf, RESULT_ENDINGS } from './save.js';

/** The longest text that JavaScript can hold, and the longest file that Node reads at once. */
const MOST_BYTES = { text: 500 * 2 ** 20, binary: 2000 * 2 ** 20 };

const placeOf = (name: string) => ({ source: { name }, path: [] });

function bytesOf(file: string, mostBytes = MOST_BYTES.text): Uint8Array {
  try {
    return disk.read(file, mostBytes);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const cause = isMissing ? 'there is no such file' : `cannot read it: ${messageOf(error)}`;
    throw errorAt(placeOf(file), cause);
  }
}

export const jsonIn = (file: string) => parsedJson(file, decodeText(bytesOf(file)));

function resultInCsv(file: string): Result {
  const [bytes, beside] = [bytesOf(file), metadataFileOf(file)];
  const source = { name: file, text: decodeText(bytes) };
  const found = builtins().fs.existsSync(beside) && noteIn(beside, decodeText(bytesOf(beside)));
  if (found && found.note.csvSha256 === hashOf(bytes)) {
    const details = detailsIn(found.note, found.place);
    return resultFrom(rowsInCsv(source, details.shapes), details, found.place, file);
  }
  const warnings = found
    ? [`${beside} is ignored, as ${file} has changed since it was written`]
    : [];
  return resultFrom(rowsInCsv(source), { warnings }, placeOf(file));
}

/**
 * Reads what `saveResult`, `runToCsv` or `run --out` wrote, in this release or an earlier one.
 * Rejects with a `DiagramError`, which gives the place and the cause, if the file is anything else.
 */
export async function loadResult(file: string): Promise<Result> {
  const ending = endingOf(file);
  if (ending === '.csv') return resultInCsv(file);
  if (ending === '.mat') return resultInMat(file, bytesOf(file, MOST_BYTES.binary));
  if (ending !== '.json')
    throw errorAt(placeOf(file), `a result ends in ${RESULT_ENDINGS.join(' or ')}`);
  const { value, place } = jsonIn(file);
  return resultInJson(value, place);
}
