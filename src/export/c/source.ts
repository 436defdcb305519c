/**
 * A C file in the making: its names, its struct, where each node of the graph lies, and its
 * functions.
 */
import { MATH_NAMES, type Precision } from '../../compiler/c/expressions.js';
import { HELPERS, helpersFor } from '../../compiler/c/helpers.js';
import { listingOf, type Setting, type Write } from '../../compiler/c/listing.js';
import { braced, comment, Names, withoutComments } from '../../compiler/c/names.js';
import { Printer, tableOf, UNROLLED, type Surroundings } from '../../compiler/c/statements.js';
import { literalAt, termOf } from '../../compiler/c/terms.js';
import type { Graph } from '../../compiler/graph.js';
import { Op, type Call } from '../../compiler/ops.js';
import type { Assignment, Plan } from '../../compiler/plan.js';
import type { Statement } from '../../procedure/statements.js';
import { read, type Read, type Term, type Variable } from '../../procedure/terms.js';
import type { Lowered } from '../lowering.js';
import { Fields } from './fields.js';

/** What a step gives. */
export const STATUSES = {
  OK: 'All is well.',
  BAD_INPUT: 'An input is not finite.',
  BAD_PARAMETER: 'A parameter is not a number, or is out of its range.',
  SOLVE_FAILED: 'A matrix was singular, or too large to work with.',
  NOT_FINITE: 'A state or an output would not be finite.',
  CHECK_FAILED: 'An event that fails the run has fired, as an assertion does.',
  RESTLESS: 'Events keep setting each other off.',
};

const OWN_NAMES =
  'm real self input status round turn out now EPSILON memcpy memcmp memset size_t isfinite';

export class Source implements Setting {
  readonly plan: Plan;
  readonly graph: Graph;
  /** Those of the file's scope. */
  readonly names: Names;
  readonly macros: Names;
  readonly model: Fields;
  /** Nodes other than slots that lie somewhere. */
  readonly leaves = new Map<number, Term>();
  /** In an FMU, where the elements of each delay begin among all that are delayed. */
  readonly delays = new Map<number, number>();
  private readonly slots = new Map<number, Term>();
  private readonly tables: string[][] = [];
  private readonly functions: string[][] = [];
  private readonly blockNames = new Map<number, string>();
  private readonly usedBlockNames = new Names();

  /** `reserved` are the names that the code around it has. */
  constructor(
    readonly lowered: Lowered,
    readonly name: string,
    readonly precision: Precision,
    reserved: readonly string[] = [],
  ) {
    ({
      plan: this.plan,
      plan: { graph: this.graph },
    } = lowered);
    const macros = ['H', 'PERIOD', ...Object.keys(STATUSES)].map((each) => this.macro(each));
    const types = ['t', 'real', 'init', 'step'].map((each) => `${name}_${each}`);
    this.macros = new Names([...macros, 'EPSILON', 'UNROLLED', `${name}_real`]);
    const own = [
      ...OWN_NAMES.split(' '),
      ...MATH_NAMES,
      ...Object.keys(HELPERS),
      ...types,
      ...reserved,
    ];
    this.names = new Names(own, this.macros);
    this.model = this.fields('m->');
  }

  fields(path: string): Fields {
    return new Fields(path, `${this.name}_real`, this.macros);
  }

  macro(suffix: string): string {
    return `${this.name.toUpperCase()}_${suffix}`;
  }

  status(name: keyof typeof STATUSES): string {
    return this.macro(name);
  }

  /** Within what is exported. */
  pathOf(owner: number): string {
    const { path } = this.plan.instances[owner];
    const { top } = this.lowered;
    if (path === top.path || owner === 0)
      return top.interior ? '' : (top.path.split('/').at(-1) as string);
    return top.path === '' ? path : path.slice(top.path.length + 1);
  }

  nameOf = (owner: number): string => {
    const path = this.pathOf(owner);
    if (!this.blockNames.has(owner))
      this.blockNames.set(owner, path && owner > 0 ? this.usedBlockNames.take(path) : '');
    return this.blockNames.get(owner) as string;
  };

  noteOf = (owner: number): string => {
    const path = this.nameOf(owner) && this.pathOf(owner);
    return path && `${path} (${this.plan.instances[owner].definition?.type ?? 'subsystem'})`;
  };

  /** The struct of one block within `parent`. */
  structOf(parent: Fields, owner: number, tag?: string): Fields {
    const name = this.nameOf(owner);
    return name ? parent.struct(name, { key: owner, note: this.noteOf(owner), tag }) : parent;
  }

  resultOf = (node: number, args: Term[]): Term => {
    const { graph, delays } = this;
    const { kind, index } = graph.calls[graph.a[graph.a[node]]] as Call & { index: number };
    const element = (delays.get(index) as number) + graph.b[node];
    const name = `delayed(m, ${element}, ${Number(kind === 'delaySlope')}, `;
    return { kind: 'outside', name, args };
  };

  put(slot: number, term: Term): void {
    this.slots.set(this.graph.a[slot], term);
  }

  putAll(slots: readonly number[], variable: Variable): Variable {
    slots.forEach((slot, i) => this.put(slot, read(variable, i)));
    return variable;
  }

  leaf = (node: number): Term | undefined => {
    const { graph } = this;
    if (graph.op[node] !== Op.slot) return this.leaves.get(node) ?? literalAt(graph, node);
    return this.slots.get(graph.a[node]) ?? this.tableAt(graph.a[node]);
  };

  /** Numbers that cannot change are tables in read-only memory. */
  tableAt = (place: number): Read => {
    if (!this.slots.has(place)) {
      const content = this.graph.layout.contents.find(
        (each) => each.place <= place && place < each.place + each.values.length,
      );
      if (!content) throw new RangeError(`nothing lies at ${place} in the exported model`);
      const { values } = content;
      const names = this.plan.instances.flatMap(({ scope }, owner) =>
        [...scope]
          .filter(([, { data }]) => data === values)
          .map(([name]) => [this.nameOf(owner), name]),
      );
      const variable = {
        name: this.names.take(names[0]?.filter(Boolean).join('_') ?? 'table'),
        size: values.length,
      };
      this.tables.push(tableOf(variable.name, values, this.precision));
      values.forEach((_, i) => this.slots.set(content.place + i, read(variable, i)));
    }
    return this.slots.get(place) as Read;
  };

  writes({ targets, values }: Assignment): Write[] {
    return targets.map((target, i) => ({ target: this.leaf(target) as Read, value: values[i] }));
  }

  statements(writes: readonly Write[]): Statement[] {
    return listingOf(this, writes);
  }

  term(node: number): Term {
    return termOf(this.graph, node, this);
  }

  /** A node as the condition of an `if`. */
  test(node: number): string {
    return new Printer(this.precision, this.names).expressions.test(this.term(node));
  }

  lines(statements: readonly Statement[], around?: Surroundings): string[] {
    return new Printer(this.precision, this.names, around).lines(statements);
  }

  assigning(writes: readonly Write[], around?: Surroundings): string[] {
    return this.lines(this.statements(writes), around);
  }

  /** Adds a function, after those that it calls. Gives its name. */
  define(
    result: string,
    name: string,
    args: string[],
    about: string,
    body: readonly string[],
  ): string {
    const bare = withoutComments(body.join('\n'));
    const unused = args
      .map((arg) => /(\w+)(\[\w*\])?$/.exec(arg)?.[1])
      .filter((arg) => !new RegExp(`\\b${arg}\\b`).test(bare));
    const lines = [...unused.map((arg) => `(void)${arg};`), ...body];
    this.functions.push([
      ...comment(about),
      ...braced(`${result} ${name}(${args.join(', ')})`, lines),
    ]);
    return name;
  }

  /** A static function of the model and of `more`, under a name like this one. */
  function(
    result: string,
    name: string,
    about: string,
    body: readonly string[],
    ...more: string[]
  ): string {
    return this.define(
      `static ${result}`,
      this.names.take(name),
      [`${this.name}_t *m`, ...more],
      about,
      body,
    );
  }

  /** Gives a number a name, wherever the graph has it. */
  constant(name: string, value: number, about: string): string {
    const variable = { name: this.names.take(name), size: 1 };
    this.tables.push([...comment(about), ...tableOf(variable.name, [value], this.precision)]);
    this.leaves.set(this.graph.literal(value), read(variable));
    return variable.name;
  }

  /** Text that stands among the functions. */
  add(lines: readonly string[]): void {
    this.functions.push([...lines]);
  }

  /**
   * All below the includes. `after` is further code that may call the helpers, and `ahead` declares
   * its functions.
   */
  text(after = '', ahead = ''): string {
    const code = this.functions.map((lines) => lines.join('\n')).join('\n\n');
    const helpers = helpersFor(code + after, this.precision === 'float' ? 'f' : '');
    const epsilon = this.precision === 'float' ? '1.1920929e-7f' : String(Number.EPSILON);
    const needsEpsilon = [...helpers, after].some((text) => text.includes('EPSILON'));
    const head = [
      `typedef ${this.name}_real real;`,
      ...(needsEpsilon ? [`#define EPSILON ${epsilon}`] : []),
    ];
    const bare = withoutComments(code);
    const tables = this.tables.map((lines) => lines.join('\n'));
    const used = tables.filter((table) =>
      new RegExp(`\\b${/const real (\w+)/.exec(table)?.[1]}\\b`).test(bare),
    );
    const unrolled = /\bUNROLLED\b/.test(bare + helpers.join()) ? UNROLLED : '';
    return [head.join('\n'), unrolled, ...used, ...helpers, ahead, code]
      .filter(Boolean)
      .join('\n\n');
  }
}
