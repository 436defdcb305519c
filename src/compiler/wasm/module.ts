import { Bytes, Code } from './bytes.js';

export interface Signature {
  params: readonly number[];
  results: readonly number[];
}

export interface WasmFunction extends Signature {
  /** The type of each. */
  locals: readonly number[];
  code: Bytes;
  exportAs?: string;
}

const MAGIC = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const Kind = { function: 0, memory: 2 };
const FUNCTION_TYPE = 0x60;

/** A module that takes its memory and `imports` from `env`. Imports are numbered first. */
export function encodeModule(
  imports: ReadonlyMap<string, Signature>,
  functions: readonly WasmFunction[],
) {
  const keyOf = ({ params, results }: Signature) => `${params}:${results}`;
  const types = new Map([...imports.values(), ...functions].map((each) => [keyOf(each), each]));
  const typeIndex = new Map([...types.keys()].map((key, index) => [key, index]));
  const typeOf = (signature: Signature) => typeIndex.get(keyOf(signature)) ?? 0;

  const module = new Bytes().append(MAGIC);
  function section<T>(id: number, items: readonly T[], write: (out: Bytes, item: T) => void) {
    const out = new Bytes().unsigned(items.length);
    for (const item of items) write(out, item);
    module.byte(id).sized(out.content);
  }

  section(Section.types, [...types.values()], (out, { params, results }) =>
    out.byte(FUNCTION_TYPE).sized(params).sized(results),
  );
  section(Section.imports, ['memory', ...imports.keys()], (out, name) => {
    const signature = imports.get(name);
    out.name('env').name(name);
    if (signature) out.byte(Kind.function).unsigned(typeOf(signature));
    else out.append([Kind.memory, 0, 0]);
  });
  section(Section.functions, functions, (out, each) => out.unsigned(typeOf(each)));
  const exported = functions.flatMap(({ exportAs }, index) =>
    exportAs ? [{ exportAs, index }] : [],
  );
  section(Section.exports, exported, (out, { exportAs, index }) =>
    out
      .name(exportAs)
      .byte(Kind.function)
      .unsigned(imports.size + index),
  );
  section(Section.code, functions, (out, { locals, code }) => {
    const body = new Bytes().unsigned(locals.length);
    for (const type of locals) body.byte(1).byte(type);
    out.sized(body.append(code.content).byte(Code.end).content);
  });
  return module.content;
}
