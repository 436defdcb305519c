/** The members of a struct in C. */
import { braced, comment, Names } from '../../compiler/c/names.js';
import type { Shape } from '../../language/value.js';
import type { Variable } from '../../procedure/terms.js';

export const shapeNote = ({ rows, cols }: Shape) =>
  cols > 1 ? `${rows} by ${cols}, row by row` : undefined;

export class Fields {
  private readonly names: Names;
  private readonly members: { note?: string; lines: () => string[] }[] = [];
  private readonly inner = new Map<unknown, Fields>();

  /** `path` is what stands before the name of a member, such as `m->state.`. */
  constructor(
    readonly path: string,
    private readonly real: string,
    private readonly macros: Names,
    readonly tag?: string,
  ) {
    this.names = new Names([], macros);
  }

  get isEmpty(): boolean {
    return this.lines().length === 0;
  }

  reals(name: string, size: number, note?: string): Variable {
    return { name: this.add(this.real, name, size, note), size };
  }

  flag(name: string, note?: string, type = 'int'): Variable {
    return { name: this.add(type, name, 1, note), size: 1, isTruth: true };
  }

  /** Gives its path. */
  add(type: string, name: string, size = 1, note?: string): string {
    const own = this.names.take(name);
    const lines = size > 0 ? [`${type} ${own}${size > 1 ? `[${size}]` : ''};`] : [];
    this.members.push({ note, lines: () => lines });
    return this.path + own;
  }

  /**
   * The struct for `key`, which is made when it is first asked for. It is left out while it is
   * empty.
   */
  struct(name: string, options: { key?: unknown; note?: string; tag?: string } = {}): Fields {
    const { key = name, note, tag } = options;
    let fields = this.inner.get(key);
    if (!fields) {
      const own = this.names.take(name);
      const made = (fields = new Fields(`${this.path}${own}.`, this.real, this.macros, tag));
      const head = tag ? `struct ${tag}` : 'struct';
      this.members.push({
        note,
        lines: () => (made.isEmpty ? [] : braced(head, made.lines(), ` ${own};`)),
      });
      this.inner.set(key, made);
    }
    return fields;
  }

  /** The struct itself, as an expression. */
  get whole(): string {
    return this.path.slice(0, -1);
  }

  lines(): string[] {
    return this.members.flatMap(({ note, lines }) => {
      const [own, remark] = [lines(), note ? comment(note) : []];
      if (own.length === 0) return [];
      const isShort =
        own.length === 1 && remark.length === 1 && own[0].length + remark[0].length < 88;
      return isShort ? [`${own[0]} ${remark[0]}`] : [...remark, ...own];
    });
  }
}
