import { ExpressionError } from '../language/errors.js';
import { atOffset, positionOf, type Place, type Position } from './place.js';

export interface Fault extends Position {
  message: string;
  /** Where in the file's JSON, such as `['blocks', 'mixer', 'k']`. */
  path?: Place['path'];
  /** If a setting is to blame, where its value did not fit. */
  reached?: Position;
}

const where = ({ file, line, column }: Position) =>
  [file, line, column].filter((part) => part !== undefined).join(':');

const describe = (fault: Fault) =>
  `${where(fault)}: ${fault.message}${fault.reached ? ` (${where(fault.reached)})` : ''}`;

/** A bad diagram, data file or setting. Its message lists every fault, one to a line. */
export class DiagramError extends Error {
  constructor(readonly faults: readonly Fault[]) {
    super(faults.map(describe).join('\n'));
    this.name = 'DiagramError';
  }
}

/** Thrown by a block's `build` to refuse one of its parameters, or a line of a data file. */
export class BlockError extends Error {
  constructor(
    message: string,
    readonly where: { param: string } | Position | undefined = undefined,
  ) {
    super(message);
    this.name = 'BlockError';
  }
}

const faultAt = (place: Place, message: string): Fault => ({
  ...positionOf(place),
  path: place.path,
  message,
});

export const errorAt = (place: Place, message: string) =>
  new DiagramError([faultAt(place, message)]);

/** Runs `work`, turning a fault in an expression into one at `place`. */
export function placing<T>(place: Place, subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw errorAt(atOffset(place, error.offset), `${subject}: ${error.message}`);
  }
}

/** The result of `work`, or undefined if it was refused. */
export function unlessFaulty<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof DiagramError) return undefined;
    throw error;
  }
}

const MOST_FAULTS = 50;

/** Gathers faults, so that a user sees all of them at once. */
export class Faults {
  private readonly found = new Map<string, Fault>();

  get isEmpty(): boolean {
    return this.found.size === 0;
  }

  add(place: Place, message: string): void {
    this.keep(faultAt(place, message));
  }

  /** The result of `work`, or undefined if it was refused. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.absorb(error);
      return undefined;
    }
  }

  /** Keeps the faults of a `DiagramError`, and throws any other error on. */
  absorb(error: unknown): void {
    if (!(error instanceof DiagramError)) throw error;
    for (const fault of error.faults) this.keep(fault);
  }

  throwIfAny(): void {
    if (this.found.size === 0) return;
    const inFileOrder = (a: Fault, b: Fault) =>
      a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : Number(a.file > b.file) - 0.5;
    throw new DiagramError([...this.found.values()].sort(inFileOrder));
  }

  private keep(fault: Fault): void {
    if (this.found.size < MOST_FAULTS) this.found.set(describe(fault), fault);
    if (this.found.size >= MOST_FAULTS) this.throwIfAny();
  }
}
