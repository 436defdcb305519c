import { findNodeAtLocation, parseTree, type Node } from 'jsonc-parser';

/** A file, an object or a command-line argument. Only a file has text, and so has lines. */
export interface Source {
  readonly name: string;
  readonly text?: string;
}

/** Where something was written. Lines and columns are worked out only if it turns out faulty. */
export interface Place {
  readonly source: Source;
  readonly path: readonly (string | number)[];
  /** Points at the property's name instead of its value. */
  readonly key?: boolean;
  /** Characters into the string at `path`. */
  readonly offset?: number;
}

export interface Position {
  file: string;
  line?: number;
  column?: number;
}

/** A diagram has several for each block, so they share their way from the top. */
class Member implements Place {
  constructor(
    private readonly outer: Place,
    private readonly step: string | number,
  ) {}

  get source(): Source {
    return this.outer.source;
  }

  get path(): Place['path'] {
    return [...this.outer.path, this.step];
  }
}

export function within(place: Place, ...steps: (string | number)[]): Place {
  for (const step of steps) place = new Member(place, step);
  return place;
}

/** The key of a place, or a character in its text. */
class Detail implements Place {
  constructor(
    private readonly whole: Place,
    readonly key?: boolean,
    readonly offset?: number,
  ) {}

  get source(): Source {
    return this.whole.source;
  }

  get path(): Place['path'] {
    return this.whole.path;
  }
}

export const keyOf = (place: Place): Place => new Detail(place, true);

export const atOffset = (place: Place, offset?: number): Place =>
  new Detail(place, place.key, offset);

export function positionInText({ name, text = '' }: Source, offset: number): Position {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { file: name, line: lines.length, column: lines[lines.length - 1].length + 1 };
}

const trees = new WeakMap<Source, Node | undefined>();

/** The offset of a string's character `index`, given that escapes are longer in the file. */
function offsetInString(text: string, quote: number, index: number): number {
  let offset = quote + 1;
  for (let seen = 0; seen < index; seen++) {
    if (text[offset] !== '\\') offset += 1;
    else offset += text[offset + 1] === 'u' ? 6 : 2;
  }
  return offset;
}

export function positionOf({ source, path, key, offset }: Place): Position {
  if (source.text === undefined) return { file: source.name };
  if (!trees.has(source))
    trees.set(source, parseTree(source.text, [], { allowTrailingComma: true }));
  const root = trees.get(source);
  for (let depth = path.length; root && depth >= 0; depth--) {
    const node = findNodeAtLocation(root, path.slice(0, depth));
    if (!node) continue;
    const isExact = depth === path.length;
    if ((key || !isExact) && node.parent?.type === 'property') {
      return positionInText(source, node.parent.offset);
    }
    const isInside = isExact && offset !== undefined && node.type === 'string';
    return positionInText(
      source,
      isInside ? offsetInString(source.text, node.offset, offset) : node.offset,
    );
  }
  return positionInText(source, 0);
}
