/** The file beside a CSV file that says what made it, by the W3C's "CSV on the Web". */
import { errorAt } from '../../diagram/faults.js';
import { isRecord } from '../../diagram/json.js';
import { within } from '../../diagram/place.js';
import { FORMAT_VERSION } from '../../diagram/schema.js';
import { hashOfFile } from '../../model/sha256.js';
import { baseName } from '../../model/used-files.js';
import { writeAtomically } from '../../node/atomic.js';
import { checkVersion, parsedJson } from './read-json.js';

export const metadataFileOf = (csv: string) => `${csv}-metadata.json`;

/** For a file that has just been written. Its hash tells later whether it is still that file. */
export function writeMetadata(csv: string, details: object): void {
  const metadata = {
    '@context': 'http://www.w3.org/ns/csvw',
    url: encodeURIComponent(baseName(csv)),
    notes: [{ version: FORMAT_VERSION, csvSha256: hashOfFile(csv), ...details }],
  };
  writeAtomically(metadataFileOf(csv), [JSON.stringify(metadata, undefined, 1), '\n']);
}

/** Our note in a file of metadata. One that another program wrote has none. */
export function noteIn(name: string, text: string) {
  const { value, place: top } = parsedJson(name, text);
  if (!isRecord(value)) throw errorAt(top, 'the metadata of a CSV file must be an object');
  const notes: unknown[] = Array.isArray(value.notes) ? value.notes : [];
  const index = notes.findIndex((note) => isRecord(note) && 'csvSha256' in note);
  if (index < 0) return undefined;
  const [note, place] = [notes[index] as Record<string, unknown>, within(top, 'notes', index)];
  checkVersion(note, place);
  return { note, place };
}
