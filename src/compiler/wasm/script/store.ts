/** Where the names of a script keep their values. Places count doubles. */
import type { Routine } from '../emitter.js';

/** Vectors up to this length are written out element by element. */
export const SHORT = 8;

export interface Vector {
  readonly length: number;
  /** Of its first element, or of each if they do not lie side by side. */
  readonly place: number | readonly number[];
  /** A short one then lives in locals, and meets its memory only in `load` and `save`. */
  readonly isOwn?: boolean;
}

export interface Callee {
  /** Without one, it is JavaScript. */
  readonly routine?: Routine;
  /** Where it puts its results, if not in the vector that it is given. */
  readonly places?: readonly number[];
}

/** The names that the functions of a module share. */
export class Store {
  readonly registers = new Map<string, number>();
  readonly vectors = new Map<string, Vector>();
  readonly callees = new Map<string, Callee>();

  /** `end` is the first free place. */
  constructor(public end: number) {}

  /** A store with these names, whose further ones begin at `end`. */
  branch(end: number): Store {
    const branch = new Store(end);
    this.registers.forEach((place, name) => branch.registers.set(name, place));
    this.vectors.forEach((vector, name) => branch.vectors.set(name, vector));
    this.callees.forEach((callee, name) => branch.callees.set(name, callee));
    return branch;
  }

  /** Aligned and padded for loops that take two doubles at a time. */
  reserve(length: number): number {
    const place = this.end + (this.end & 1);
    this.end = place + length + (length & 1);
    return place;
  }

  /** Numbers that JavaScript sees too, side by side. Gives the place of the first. */
  addRegisters(names: readonly string[]): number {
    const first = this.reserve(names.length);
    names.forEach((name, i) => this.registers.set(name, first + i));
    return first;
  }

  addVectors(names: readonly string[], length: number, isOwn = false): void {
    for (const name of names)
      this.vectors.set(name, { length, place: this.reserve(length), isOwn });
  }

  /** A vector whose parts have names too. */
  addParts(name: string, parts: readonly (readonly [name: string, length: number])[]): void {
    const length = parts.reduce((sum, part) => sum + part[1], 0);
    let place = this.reserve(length);
    const isOwn = length <= SHORT;
    for (const [part, size] of [[name, length] as const, ...parts]) {
      this.vectors.set(part, { length: size, place, isOwn });
      if (part !== name) place += size;
    }
  }

  addScattered(name: string, places: readonly number[]): void {
    this.vectors.set(name, { length: places.length, place: places });
  }
}
