/** The variables of a MAT file, with structs and cells taken apart into the arrays inside them. */
import { LIMITS } from '../../../language/limits.js';
import { grouped } from '../../../language/wording.js';
import { Damaged, inflated, OverLimit, Unpacker, viewOf } from '../unpack.js';
import { COMPRESSED, Elements, MATRIX, nameIn, type Element, type Numerals } from './elements.js';

/** Real numbers, column by column. */
export interface NumericArray {
  /** As MATLAB would reach it, such as `log.signals(2).values`. */
  readonly path: string;
  readonly sizes: readonly number[];
  readonly numerals: Numerals;
}

export type Leaf = NumericArray | { readonly path: string; readonly complaint: string };

export interface Variable {
  readonly name: string;
  /** Unpacks it, the first time. */
  leaves(): readonly Leaf[];
}

const Class = { cell: 1, struct: 2, char: 4, sparse: 5, double: 6, uint64: 15, opaque: 17 };
const COMPLEX = 0x800;
const HEADER_BYTES = 128;
/** Enough for the flags, sizes and name of a variable. */
const OPENING_BYTES = 1024;
const MOST_DIMENSIONS = 64;
const MOST_ARRAYS = 1_000_000;

export const isNumeric = (leaf: Leaf) => 'numerals' in leaf;

function openingOf(parts: Elements) {
  const flags = Number(parts.nextNumerals().at(0));
  const kind = flags & 0xff;
  const given = kind === Class.opaque ? undefined : parts.nextNumerals();
  if (given && given.length > MOST_DIMENSIONS) throw new Damaged();
  const sizes = Array.from({ length: given?.length ?? 0 }, (_, i) => Number(given?.at(i)));
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0)) throw new Damaged();
  const count = sizes.reduce((product, size) => product * size, 1);
  return { kind, isComplex: (flags & COMPLEX) !== 0, sizes, count, name: parts.nextName() };
}

/** The single numbers that a field has across a struct array, as one vector. */
function gathered(path: string, elements: readonly Leaf[][]): Leaf | undefined {
  const scalars = elements.flatMap(([leaf, other]) =>
    leaf && !other && isNumeric(leaf) && leaf.numerals.length === 1 ? [leaf.numerals] : [],
  );
  const { length } = elements;
  if (length < 2 || scalars.length < length) return undefined;
  return { path, sizes: [length, 1], numerals: { length, at: (index) => scalars[index].at(0) } };
}

class Walker {
  private arrays = 0;

  constructor(private readonly isLittle: boolean) {}

  leavesOf({ type, bytes }: Element, path: string, depth = 0): Leaf[] {
    if (type !== MATRIX) throw new Damaged();
    if (depth > LIMITS.nesting) throw new OverLimit(`it is nested over ${LIMITS.nesting} deep`);
    if (++this.arrays > MOST_ARRAYS) {
      throw new OverLimit(`it holds over the limit of ${grouped(MOST_ARRAYS)} arrays`);
    }
    const refused = (complaint: string) => [{ path, complaint }];
    if (bytes.length === 0) return refused('is empty');
    const parts = new Elements(bytes, this.isLittle);
    const { kind, isComplex, sizes, count } = openingOf(parts);
    if (count === 0) return refused('is empty');
    if (kind === Class.struct) return this.fieldsOf(parts, count, path, depth + 1);
    if (kind === Class.cell) return this.cellsOf(parts, count, path, depth + 1);
    if (kind === Class.char) return refused('is text, not numbers');
    if (kind === Class.sparse) return refused('is sparse. Save full() of it.');
    if (kind < Class.double || kind > Class.uint64) {
      const kinds = 'a table, timeseries or datetime';
      return refused(`is an object, such as ${kinds}. Save its numbers as plain arrays.`);
    }
    if (isComplex) return refused('is complex. Save its real and imaginary parts apart.');
    const numerals = parts.nextNumerals();
    if (numerals.length !== count) throw new Damaged();
    return [{ path, sizes, numerals }];
  }

  private cellsOf(parts: Elements, count: number, path: string, depth: number): Leaf[] {
    const cells: Leaf[][] = [];
    for (let i = 1; i <= count; i++)
      cells.push(this.leavesOf(parts.next(), `${path}{${i}}`, depth));
    return cells.flat();
  }

  private fieldsOf(parts: Elements, count: number, path: string, depth: number): Leaf[] {
    const width = Number(parts.nextNumerals().at(0));
    const { bytes } = parts.next();
    if (bytes.length === 0) return [];
    if (!(width >= 1) || bytes.length / width > MOST_ARRAYS) throw new Damaged();
    const fields = Array.from({ length: bytes.length / width }, (_, i) => ({
      name: nameIn(bytes.subarray(i * width, (i + 1) * width)),
      elements: [] as Leaf[][],
    }));
    for (let i = 1; i <= count && fields.length > 0; i++) {
      const owner = count === 1 ? path : `${path}(${i})`;
      for (const { name, elements } of fields) {
        elements.push(this.leavesOf(parts.next(), `${owner}.${name}`, depth));
      }
    }
    return fields.flatMap(
      ({ name, elements }) => gathered(`${path}.${name}`, elements) ?? elements.flat(),
    );
  }
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (let i = 0; i < bytes.length; i++) {
    low = (low + bytes[i]) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

/** The first bytes of an element's content, and the way to all of it. */
function opened(element: Element, isLittle: boolean, unpacker: Unpacker) {
  if (element.type !== COMPRESSED) return { opening: element.bytes, whole: () => element };
  // A zlib stream has two bytes before what is deflated, and a checksum after.
  const packed = element.bytes.subarray(2, -4);
  const opening = inflated(packed, OPENING_BYTES);
  const whole = () => {
    const bytes = unpacker.inflate(packed, 8 + viewOf(opening).getUint32(4, isLittle));
    if (adler32(bytes) !== viewOf(element.bytes.subarray(-4)).getUint32(0)) throw new Damaged();
    return new Elements(bytes, isLittle).next();
  };
  return { opening: opening.subarray(8), whole };
}

const MOST_VARIABLES = 20_000;

export function variablesOf(bytes: Uint8Array): Variable[] {
  const order = String.fromCharCode(...bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES));
  if (order !== 'IM' && order !== 'MI') throw new Damaged();
  const isLittle = order === 'IM';
  const [unpacker, walker] = [new Unpacker(), new Walker(isLittle)];
  const variables: Variable[] = [];
  for (const elements = new Elements(bytes.subarray(HEADER_BYTES), isLittle); !elements.isDone;) {
    const { opening, whole } = opened(elements.next(), isLittle, unpacker);
    const { name } = openingOf(new Elements(opening, isLittle));
    let leaves: Leaf[] | undefined;
    variables.push({ name, leaves: () => (leaves ??= walker.leavesOf(whole(), name)) });
    if (variables.length > MOST_VARIABLES) {
      throw new OverLimit(`it holds over the limit of ${grouped(MOST_VARIABLES)} variables`);
    }
  }
  // MATLAB keeps the insides of objects in a variable with no name.
  return variables.filter(({ name }) => name !== '');
}
