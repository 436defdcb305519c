/** Files that take the place of an old one only once they are whole. */
import { messageOf } from '../language/wording.js';
import { builtins } from './builtins.js';
import { holdingSignals, signalsReleased } from './signals.js';

const BUFFERED_CHARACTERS = 1 << 16;
const MOVED_BYTES = 1 << 22;

type Pieces = Iterable<string | Uint8Array>;

/** Runs `work`, and names `file` in what it throws. The system's `code` is kept. */
export function writing<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const reason = messageOf(cause).replace(/, \w+( '.*')?$/s, '');
    const { code } = cause as NodeJS.ErrnoException;
    throw Object.assign(new Error(`cannot write ${file}: ${reason}`, { cause }), { code });
  }
}

/** From the end backwards: the source shrinks as the copy grows, so room for one will do. */
function moveBytes(from: number, to: number): void {
  const { fs } = builtins();
  const { size } = fs.fstatSync(from);
  const chunk = new Uint8Array(Math.min(size, MOVED_BYTES));
  for (let end = size; end > 0; end -= chunk.length) {
    const start = Math.max(0, end - chunk.length);
    for (let at = start; at < end;) {
      const count = fs.readSync(from, chunk, 0, end - at, at);
      if (count === 0) throw new Error('its draft was cut short');
      at += fs.writeSync(to, chunk, 0, count, at);
    }
    fs.ftruncateSync(from, start);
  }
}

/** Until `commit`, the bytes are in a file with no name, which goes however the process ends. */
export class AtomicFile {
  private readonly target: string;
  private readonly draft: string;
  private readonly mode?: number;
  private spool?: number;
  private pending = '';

  /** Makes the folder if need be. Throws at once if the file could not be written. */
  constructor(private readonly file: string) {
    const { fs, path } = builtins();
    const old = writing(file, () => fs.statSync(file, { throwIfNoEntry: false }));
    this.mode = old?.mode;
    this.target = old?.isFile() ? fs.realpathSync(file) : path.resolve(file);
    this.draft = path.join(path.dirname(this.target), `.loopwright-${crypto.randomUUID()}.part`);
    writing(file, () => {
      if (old && !old.isFile()) throw new Error('it is not a regular file');
      if (old) fs.accessSync(file, fs.constants.W_OK);
      fs.mkdirSync(path.dirname(this.target), { recursive: true });
      // Some systems keep a name in use until its file is closed, so this is not the draft's.
      const name = `${this.draft}.spool`;
      this.spool = fs.openSync(name, 'wx+', 0o600);
      fs.unlinkSync(name);
    });
  }

  write(piece: string | Uint8Array): void {
    if (typeof piece === 'string') {
      this.pending += piece;
      if (this.pending.length >= BUFFERED_CHARACTERS) this.flush();
    } else {
      this.flush();
      this.append(piece);
    }
  }

  commit(): void {
    this.flush();
    holdingSignals(() => writing(this.file, () => this.replaceTarget()));
  }

  /** Frees what was written. It leaves the target as it is. */
  close(): void {
    if (this.spool !== undefined) builtins().fs.closeSync(this.spool);
    this.spool = undefined;
  }

  private replaceTarget(): void {
    const { fs } = builtins();
    const descriptor = fs.openSync(this.draft, 'wx', this.mode);
    try {
      try {
        moveBytes(this.open(), descriptor);
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
      fs.renameSync(this.draft, this.target);
    } finally {
      fs.rmSync(this.draft, { force: true });
    }
  }

  private open(): number {
    if (this.spool === undefined) throw new Error('the file is closed');
    return this.spool;
  }

  private append(piece: string | Uint8Array): void {
    writing(this.file, () => builtins().fs.writeFileSync(this.open(), piece));
  }

  private flush(): void {
    if (this.pending !== '') this.append(this.pending);
    this.pending = '';
  }
}

/** For code that goes back to the event loop. Any other should await `saveAtomically`. */
export function writeAtomically(file: string, pieces: Pieces): void {
  const atomic = new AtomicFile(file);
  try {
    for (const piece of pieces) atomic.write(piece);
    atomic.commit();
  } finally {
    atomic.close();
  }
}

export async function saveAtomically(file: string, pieces: Pieces): Promise<void> {
  try {
    writeAtomically(file, pieces);
  } finally {
    await signalsReleased();
  }
}
