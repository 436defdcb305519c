/**
 * What a compile did with numbers, so that it can be done again for new ones. An expression that
 * reads a changed number is evaluated anew into the same graph. Equal nodes are one node, so if it
 * comes out as the same nodes, the code still serves and only the numbers in memory differ.
 */
import type { Place } from '../diagram/place.js';
import type { Context } from '../language/context.js';
import { CONSTANTS } from '../language/evaluate.js';
import { mentionsOf, type Expression } from '../language/syntax.js';
import { isNumbers, sameForm, sameNumbers, withData, type Value } from '../language/value.js';
import type { Term } from './forms.js';

/** New numbers, by the arrays that they take the place of. */
export type Replacements = Map<Float64Array, Float64Array>;

type Lookup = Context['lookup'];
type Evaluation = (tree: Expression, lookup: Lookup) => Value;

interface Task {
  readonly tree: Expression;
  readonly evaluation: Evaluation;
  readonly seen: Map<string, Value | undefined>;
  /** The tables and calls that it added, in order, each with what it was asked for. */
  readonly entries: { asked: unknown; answer: unknown }[];
  result: Value;
}

/** The new numbers need other code. */
export class OtherStructure extends Error {}

function insist(condition: unknown): asserts condition {
  if (!condition) throw new OtherStructure();
}

function isEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
  const [ours, theirs] = [Object.values(a), Object.values(b)];
  return ours.length === theirs.length && ours.every((part, i) => isEqual(part, theirs[i]));
}

const holds = (values: Iterable<Value | undefined>, data: Float64Array) =>
  [...values].some((value) => value?.data === data);

export class Tape {
  private readonly tasks: Task[] = [];
  private readonly readers = new Map<Float64Array | Place, number[]>();
  /** What must stay as it is in an array: all of it, or which elements are zero. */
  private readonly pins = new Map<Float64Array, 'values' | 'zeros'>();
  private recording?: Task;
  private replay?: { task: Task; position: number; replaced: Replacements; origins: Replacements };

  /** With `isDraft`, the expression is evaluated again later unless it gives numbers. */
  record({ tree, formula }: Term, lookup: Lookup, evaluation: Evaluation, isDraft = false) {
    const task: Task = {
      tree,
      evaluation,
      seen: new Map(),
      entries: [],
      result: { rows: 0, cols: 0 },
    };
    this.recording = task;
    try {
      task.result = evaluation(tree, (name, shapeOnly) => {
        const value = lookup(name, shapeOnly);
        if (!shapeOnly || !task.seen.has(name)) task.seen.set(name, value);
        return value;
      });
    } finally {
      this.recording = undefined;
    }
    if (isDraft && !isNumbers(task.result)) return task.result;
    const read = mentionsOf(tree).map(
      ({ name, shapeOnly }) => !shapeOnly && task.seen.get(name)?.data,
    );
    const keys = [...new Set([...read, isNumbers(task.result) && formula?.place])].filter(
      (key) => !!key,
    );
    for (const key of keys) {
      const readers = this.readers.get(key) ?? [];
      readers.push(this.tasks.length);
      this.readers.set(key, readers);
    }
    if (keys.length > 0) this.tasks.push(task);
    return task.result;
  }

  /** Notes that the code rests on these numbers, or on which of them are zero. */
  pin(data: Float64Array | undefined, what: 'values' | 'zeros' = 'values'): void {
    if (data && !this.replay && this.pins.get(data) !== 'values') this.pins.set(data, what);
  }

  /** Adds something that the graph cannot tell from its like. A replay must ask for the same. */
  once<T>(asked: unknown, add: () => T): T {
    if (this.replay) {
      const entry = this.replay.task.entries[this.replay.position++];
      insist(entry && isEqual(entry.asked, asked));
      return entry.answer as T;
    }
    const answer = add();
    this.recording?.entries.push({ asked, answer });
    return answer;
  }

  /** The array under which the table for `data` is kept. */
  keyOf(data: Float64Array): Float64Array {
    const { replay } = this;
    const task = replay?.task ?? this.recording;
    const origin = replay?.origins.get(data) ?? data;
    if (!task || holds(task.seen.values(), origin)) return origin;
    const key = this.once(data.length, () => data);
    if (replay) this.replace(key, data, replay.replaced, replay.origins);
    return key;
  }

  /** Refuses to lay out more memory for code that is already made. */
  grow(): void {
    insist(!this.replay);
  }

  /**
   * Works out all that follows from `changes`, and from new expressions at some places. Throws
   * `OtherStructure`, or the fault of an expression.
   */
  rebind(changes: Replacements, rewritten: ReadonlyMap<Place, Expression>): Replacements {
    const [replaced, origins]: Replacements[] = [new Map(), new Map()];
    const isStale = new Uint8Array(this.tasks.length);
    const trees = new Map<number, Expression>();
    const change = (old: Float64Array, data: Float64Array) => {
      this.replace(old, data, replaced, origins);
      for (const index of this.readers.get(old) ?? []) isStale[index] = 1;
    };
    for (const [old, data] of changes) change(old, data);
    for (const [place, tree] of rewritten) {
      insist(this.readers.has(place));
      for (const index of this.readers.get(place) ?? []) {
        isStale[index] = 1;
        trees.set(index, tree);
      }
    }
    for (let index = isStale.indexOf(1); index >= 0; index = isStale.indexOf(1, index + 1)) {
      const task = this.tasks[index];
      const { data: old } = task.result;
      const { data } = this.redo(task, trees.get(index) ?? task.tree, replaced, origins);
      if (!old || !data || sameNumbers(data, replaced.get(old) ?? old)) continue;
      // An array that it only passed on belongs to others too.
      insist(!holds([...task.seen.values(), ...CONSTANTS.values()], old));
      change(old, data.slice());
    }
    return replaced;
  }

  private replace(
    old: Float64Array,
    data: Float64Array,
    replaced: Replacements,
    origins: Replacements,
  ) {
    const pin = this.pins.get(old);
    insist(pin !== 'values' || sameNumbers(old, data));
    insist(pin !== 'zeros' || old.every((element, i) => (element === 0) === (data[i] === 0)));
    replaced.set(old, data);
    origins.set(data, old);
  }

  private redo(task: Task, tree: Expression, replaced: Replacements, origins: Replacements): Value {
    const replay = (this.replay = { task, position: 0, replaced, origins });
    try {
      const value = task.evaluation(tree, (name) => {
        insist(task.seen.has(name));
        const old = task.seen.get(name);
        const data = old?.data && replaced.get(old.data);
        return data ? withData(old, data, old.literal) : old;
      });
      const { result } = task;
      insist(replay.position === task.entries.length);
      insist(sameForm(value, result) && isNumbers(value) === isNumbers(result));
      insist(result.nodes?.every((node, i) => node === value.nodes?.[i]) ?? !value.nodes);
      return value;
    } finally {
      this.replay = undefined;
    }
  }
}
