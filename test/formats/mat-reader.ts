import { expect } from 'vitest';

/** The data elements in `bytes`, after "MAT-File Format". */
function elementsOf(bytes) {
  const elements = [];
  for (let at = 0; at < bytes.length;) {
    const short = bytes.readUInt16LE(at + 2);
    const [from, length] = short ? [at + 4, short] : [at + 8, bytes.readUInt32LE(at + 4)];
    elements.push({ type: bytes.readUInt16LE(at), data: bytes.subarray(from, from + length) });
    at = 8 * Math.ceil((from + length) / 8);
  }
  return elements;
}

const numbersOf = (Kind, { data }) => [...new Kind(Uint8Array.from(data).buffer)];

/** A name and a value. Like SciPy, it insists on as many characters as the size declares. */
function variableOf({ data }) {
  const [flags, sizes, name, ...content] = elementsOf(data);
  const readers = {
    1: () => content.map((cell) => variableOf(cell)[1]),
    2() {
      const [width, names, ...fields] = content;
      const slots = names.data.toString().match(new RegExp(`.{${width.data[0]}}`, 'gs'));
      return Object.fromEntries(
        fields.map((field, i) => [slots[i].replace(/\0+$/, ''), variableOf(field)[1]]),
      );
    },
    4() {
      const codes = numbersOf({ 17: Uint16Array, 18: Uint32Array }[content[0].type], content[0]);
      const text = String.fromCodePoint(...codes);
      expect(numbersOf(Int32Array, sizes)).toEqual([1, [...text].length]);
      return text;
    },
    6: () => numbersOf(Float64Array, content[0]),
  };
  return [name.data.toString(), readers[flags.data[0]]()];
}

export function variablesIn(bytes) {
  const variables = elementsOf(bytes.subarray(128)).map(variableOf);
  expect(new Set(variables.map(([name]) => name)).size).toBe(variables.length);
  return Object.fromEntries(variables);
}
