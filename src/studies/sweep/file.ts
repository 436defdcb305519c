import type { Ledger } from './ledger.js';
import { badArgument } from './plan.js';
import { timedOut, type Outcome } from './runner.js';
import { headerOf, lineOf, outcomeIn, sweepCsv } from './csv.js';
import { writeAtomically, writing } from '../../node/atomic.js';
import { digestOf } from '../../node/block-sources.js';
import { builtins } from '../../node/builtins.js';

const CHUNK_BYTES = 1 << 20;
const LONGEST_LINE = 1 << 27;

/** The whole lines of a file, with their ends. A last line that was cut short is left out. */
function* linesOf(file: string): Generator<string> {
  const { fs } = builtins();
  if (!fs.statSync(file).isFile()) throw badArgument(file, 'it is not a regular file');
  const descriptor = fs.openSync(file, 'r');
  const [chunk, decoder] = [new Uint8Array(CHUNK_BYTES), new TextDecoder()];
  try {
    for (let rest = '', size; (size = fs.readSync(descriptor, chunk)) > 0;) {
      const lines = decoder.decode(chunk.subarray(0, size), { stream: true }).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? '';
      if (rest.length > LONGEST_LINE) throw badArgument(file, 'it is not the file of a sweep');
      for (const line of lines) yield `${line}\n`;
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

export const partOf = (file: string) => `${file}.part`;

/**
 * The CSV file of a sweep. Rows go to FILE.part as they finish, under a line that identifies the
 * sweep. FILE itself is written once, in order, when every row is there.
 */
export class SweepFile {
  /** How many rows a sweep that was resumed would find. */
  saved = 0;
  private readonly part: string;
  private readonly stamp: string;
  private descriptor?: number;

  /** `identity` holds all that decides the rows. */
  constructor(
    private readonly file: string,
    private readonly ledger: Ledger,
    identity: Iterable<string>,
  ) {
    this.part = partOf(file);
    this.stamp = `# unfinished loopwright sweep ${digestOf(identity)}\n`;
  }

  /** Refuses to write over the rows of an interrupted sweep. */
  checkVacant(): void {
    if (!builtins().fs.existsSync(this.part)) return;
    const [, , row] = linesOf(this.part);
    if (row === undefined) return;
    const choice = 'Add --resume to finish it, or delete it to start again.';
    throw badArgument(this.part, `this file holds an unfinished sweep. ${choice}`);
  }

  /**
   * Reads the rows that are on disk into the ledger, except for runs that met another time limit.
   * FILE has no stamp, so if they came from there, this gives some runs to repeat and `confirm`.
   */
  resume(timeout: number): number[] {
    const { ledger, part } = this;
    const { fs } = builtins();
    const source = [part, this.file].find((file) => fs.existsSync(file));
    if (source === undefined) return [];
    const heading = [...(source === part ? [this.stamp] : []), headerOf(ledger)];
    for (const line of linesOf(source)) {
      if (heading.length > 0) {
        if (line !== heading.shift()) throw this.foreign(source);
        continue;
      }
      // After a power cut a line of the part may be damaged; its run is simply done again.
      const outcome = outcomeIn(ledger, line);
      if (!outcome && source !== part) throw this.foreign(source);
      if (!outcome) continue;
      const { run, status, reason } = outcome;
      if (status !== 'timeout' || reason === timedOut(run, timeout).reason) ledger.add(outcome);
    }
    if (heading.length > 0 && fs.statSync(source).size > 0) throw this.foreign(source);
    this.saved = ledger.done;
    if (source === part) return [];
    const sound = ledger.runsWhere((status) => status === 'ok');
    const runs = sound.length > 0 ? sound : ledger.runsWhere((status) => status === 'failed');
    const picks = [0, 0.5, 1].map((share) => runs[Math.floor(share * (runs.length - 1))]);
    return runs.length > 0 ? [...new Set(picks)] : [];
  }

  /** Refuses the file if a run that was repeated came out differently. */
  confirm(outcomes: readonly Outcome[]): void {
    const { ledger } = this;
    const differs = (outcome: Outcome) =>
      outcome.status !== 'timeout' &&
      lineOf(ledger, outcome) !== lineOf(ledger, ledger.outcomeOf(outcome.run));
    if (outcomes.some(differs)) throw this.foreign(this.file);
  }

  /** The part is made with its first rows, so a sweep that is killed before them leaves none. */
  append(outcomes: readonly Outcome[]): void {
    if (outcomes.length === 0) return;
    const { part, ledger, descriptor } = this;
    const { fs } = builtins();
    if (descriptor === undefined) {
      writeAtomically(part, this.stamped());
      this.descriptor = writing(part, () => fs.openSync(part, 'a'));
    } else {
      const lines = outcomes.map((outcome) => lineOf(ledger, outcome));
      writing(part, () => fs.writeFileSync(descriptor, lines.join('')));
    }
    this.saved = ledger.done;
  }

  close(): void {
    if (this.descriptor !== undefined) builtins().fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Writes FILE from a full ledger. */
  commit(): void {
    writeAtomically(this.file, sweepCsv(this.ledger));
    builtins().fs.rmSync(this.part, { force: true });
  }

  /** Leaves FILE as it was, and nothing to resume. */
  discard(): void {
    builtins().fs.rmSync(this.part, { force: true });
    this.saved = 0;
  }

  private *stamped(): Generator<string> {
    yield this.stamp;
    yield* sweepCsv(this.ledger);
  }

  private foreign(file: string) {
    const difference = 'its diagram, data, options or version of Loopwright differ';
    return badArgument(
      file,
      `cannot resume, as this file is from a different sweep: ${difference}. ` +
        'Repeat the first command, or choose another --out.',
    );
  }
}
