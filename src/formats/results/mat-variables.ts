/** The variables of a Level 5 MAT-file, after MathWorks' "MAT-File Format". */
import { FORMAT_VERSION } from '../../diagram/schema.js';
import { fromSample, sizeOf, type Sample, type Shape } from '../../language/value.js';
import { LONGEST_NAME } from './mat-names.js';

export const Type = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14, utf16: 17, utf32: 18 };
export const Class = { cell: 1, struct: 2, char: 4, double: 6 };
const IS_COMPLEX = 0x800;

type Pieces = Uint8Array[];
/** Something that can be written under a name. Inside a cell or a struct the name is empty. */
export type Variable = (name: string) => Pieces;

const bytesOf = (view: ArrayBufferView) =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
const ascii = (text: string) => new TextEncoder().encode(text);

function element(type: number, pieces: Pieces): Pieces {
  const length = pieces.reduce((total, piece) => total + piece.length, 0);
  return [bytesOf(Uint32Array.of(type, length)), ...pieces, new Uint8Array(-length & 7)];
}

const array =
  (kind: number, sizes: number[], content: Pieces): Variable =>
  (name) =>
    element(Type.matrix, [
      ...element(Type.uint32, [bytesOf(Uint32Array.of(kind, 0))]),
      ...element(Type.int32, [bytesOf(Int32Array.from(sizes))]),
      ...element(Type.int8, [ascii(name)]),
      ...content,
    ]);

export const doubles = (sizes: number[], data: Float64Array) =>
  array(Class.double, sizes, element(Type.double, [bytesOf(data)]));

/**
 * Readers disagree on whether a pair of UTF-16 units is one character or two, so a text that would
 * need one, as for an emoji, is written in UTF-32. Half a pair is no character at all.
 */
export function text(value: string): Variable {
  const letters = [...value.replace(/\p{Cs}/gu, '\ufffd')];
  const codes = letters.map((letter) => letter.codePointAt(0) as number);
  const content =
    letters.length === value.length
      ? element(Type.utf16, [bytesOf(Uint16Array.from(codes))])
      : element(Type.utf32, [bytesOf(Uint32Array.from(codes))]);
  return array(Class.char, [1, codes.length], content);
}

export const texts = (values: readonly string[]) =>
  array(
    Class.cell,
    [values.length, 1],
    values.flatMap((value) => text(value)('')),
  );

export function struct(fields: [identifier: string, Variable][]): Variable {
  const names = fields.map(([name]) => name.padEnd(LONGEST_NAME + 1, '\0'));
  // The length of a field's name must be written in the short form, within its own tag.
  const nameLength = bytesOf(Uint32Array.of(Type.int32 | (4 << 16), LONGEST_NAME + 1));
  return array(
    Class.struct,
    [1, 1],
    [
      nameLength,
      ...element(Type.int8, [ascii(names.join(''))]),
      ...fields.flatMap(([, field]) => field('')),
    ],
  );
}

/** From samples of matrices that lie row by row, to MATLAB's order: the first index fastest. */
export function byColumns(shape: Shape, samples: Float64Array): Float64Array {
  const size = sizeOf(shape);
  const count = samples.length / size;
  return samples.map((_, index) => {
    const position = Math.floor(index / count);
    return samples[
      (index % count) * size +
        (position % shape.rows) * shape.cols +
        Math.floor(position / shape.rows)
    ];
  });
}

export function matrixOf(sample: Sample): Variable {
  const numbers = fromSample(sample);
  return doubles([numbers.rows, numbers.cols], byColumns(numbers, numbers.data));
}

export const complexColumn = (values: readonly { re: number; im: number }[]) =>
  array(
    Class.double | IS_COMPLEX,
    [values.length, 1],
    (['re', 'im'] as const).flatMap((part) =>
      element(Type.double, [bytesOf(Float64Array.from(values, (value) => value[part]))]),
    ),
  );

/** What every file begins with. */
export const headerOf = (content: string) => [
  ascii(`MATLAB 5.0 MAT-file, Loopwright ${content} version ${FORMAT_VERSION}`.padEnd(124)),
  bytesOf(Uint16Array.of(0x0100, 0x4d49)),
];
