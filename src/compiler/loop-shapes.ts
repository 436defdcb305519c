/** The shapes of cells that read each other round a feedback loop. */
import { errorAt } from '../diagram/faults.js';
import { isNumbers, sameShape, SCALAR, UNKNOWN, type Value } from '../language/value.js';
import { isStored, nameOf, neededBy, type Cell } from './cells.js';
import { outlineOf, sizeAskedBy } from './outline.js';

/** How often a shape may be corrected before its loop is taken to grow without end. */
const MOST_CORRECTIONS = 4;

interface Member {
  readonly cell: Cell;
  readers: Member[];
  isWaiting: boolean;
  /** It was assumed, or reads one which was settled after it. */
  isDoubtful: boolean;
  corrections: number;
}

const isSame = (a: Value, b: Value) =>
  sameShape(a, b) &&
  isNumbers(a) === isNumbers(b) &&
  (a.data?.every((element, i) => Object.is(element, b.data?.[i])) ?? true);

/**
 * Shapes that are certain come first. When none is left, a size that a block asks for is taken,
 * then a product with a column, and last a scalar, first where it sizes a state. A wrong guess is
 * then corrected. One of these serves all loops, as a large diagram has them by the thousand.
 */
export class LoopShapes {
  /** For each cell, where it stood in its loop. */
  private readonly positions: Int32Array;
  private waiting: Member[] = [];
  private readonly guesses = new Map<Member, Value>();
  private hasAssumed = false;
  private isGuess = false;

  constructor(cellCount: number) {
    this.positions = new Int32Array(cellCount);
  }

  infer(group: readonly Cell[]): void {
    const members = this.membersOf(group);
    this.waiting = [...members];
    this.hasAssumed = false;
    if (this.guesses.size > 0) this.guesses.clear();
    this.settleCertain();
    for (const member of members) {
      const size = member.cell.value === UNKNOWN && member.cell.size;
      if (size) this.assume(member, sizeAskedBy(size));
    }
    const sizesState = ({ cell }: Member) =>
      cell.role === 'input' &&
      cell.unit.cells.some((other) => this.isIn(group, other) && isStored(other));
    const isOpen = members.some(({ cell }) => cell.value === UNKNOWN);
    for (const some of isOpen ? [members.filter(sizesState), members] : []) {
      for (const member of some) {
        if (this.guesses.size > 0)
          for (const [guessed, value] of this.guesses) this.assume(guessed, value);
        this.assume(member, SCALAR);
      }
    }
    for (const member of members) if (member.isDoubtful) this.wake(member);
    this.correct();
  }

  private isIn(group: readonly Cell[], cell: Cell): boolean {
    return group[this.positions[cell.index]] === cell;
  }

  private membersOf(group: readonly Cell[]): Member[] {
    const members = group.map((cell, position): Member => {
      this.positions[cell.index] = position;
      return { cell, readers: [], isWaiting: true, isDoubtful: false, corrections: 0 };
    });
    for (const member of members) {
      for (const need of neededBy(member.cell)) {
        if (!this.isIn(group, need)) continue;
        const needed = members[this.positions[need.index]];
        // Most have one reader, and the first push would make room for seventeen.
        if (needed.readers.length === 0) needed.readers = [member];
        else needed.readers.push(member);
      }
    }
    return members;
  }

  private wake(member: Member): void {
    if (!member.isWaiting) this.waiting.push(member);
    member.isWaiting = true;
  }

  private settle(member: Member, value: Value): void {
    member.cell.value = value;
    if (this.guesses.size > 0) this.guesses.delete(member);
    for (const reader of member.readers) this.wake(reader);
  }

  private readonly onGuess = () => void (this.isGuess = true);

  private settleCertain(): void {
    for (const member of this.waiting) {
      member.isWaiting = false;
      if (member.cell.value !== UNKNOWN) {
        member.isDoubtful = true;
        continue;
      }
      this.isGuess = false;
      try {
        const value = outlineOf(member.cell, this.onGuess);
        if (value !== UNKNOWN && this.isGuess) this.guesses.set(member, value);
        else if (value !== UNKNOWN) this.settle(member, value);
      } catch (error) {
        // What does not fit a guess is no fault of the diagram.
        if (!this.isGuess && !this.hasAssumed) throw error;
      }
    }
    this.waiting = [];
  }

  private assume(member: Member, value: Value): void {
    this.hasAssumed = true;
    if (member.cell.value !== UNKNOWN || value === UNKNOWN) return;
    this.settle(member, value);
    member.isDoubtful = true;
    this.settleCertain();
  }

  private correct(): void {
    let misfits: Map<Cell, unknown> | undefined;
    for (const member of this.waiting) {
      const { cell } = member;
      member.isWaiting = false;
      let value: Value;
      try {
        value = outlineOf(cell);
        misfits?.delete(cell);
      } catch (error) {
        (misfits ??= new Map()).set(cell, error);
        continue;
      }
      if (isSame(value, cell.value)) cell.value = value;
      else if (++member.corrections <= MOST_CORRECTIONS) this.settle(member, value);
      else throw growthOf(cell);
    }
    for (const error of misfits?.values() ?? []) throw error;
  }
}

const growthOf = (cell: Cell) =>
  errorAt(
    cell.unit.instance.place,
    `${nameOf(cell)} has no fixed size: it grows each time round its feedback loop`,
  );
