/** The functions of a block that remembers: one takes its inputs, and one is its step. */
import { braced, comment } from '../../compiler/c/names.js';
import { wordsOf } from '../../linear-algebra/gaussian.js';
import { allOf } from '../../procedure/statements.js';
import { read, type Variable } from '../../procedure/terms.js';
import { shapeNote, type Fields } from './fields.js';
import type { Source } from './source.js';
import type { Storage } from './storage.js';
import type { UsedStep } from './usage.js';

export class StepBlockCode {
  /** What it keeps, outputs included. */
  readonly kept: Variable[] = [];
  readonly outputs: Variable[] = [];
  private readonly name: string;
  private readonly outer = new Map<Variable, string>();
  private readonly inputs: Fields;
  private readonly type: string;
  private readonly draw?: string;
  private readonly isDone?: Variable;
  /** For a block on a clock; and for one that waits for a change, what it saw last. */
  private readonly due?: Variable;
  private readonly seen?: { inputs: string; isValid: Variable };
  private functions = { sample: '', step: '', hasNews: '' };

  /** `everyStep` tells when one without a clock is due, unless it waits for a change. */
  constructor(
    private readonly source: Source,
    private readonly storage: Storage,
    readonly step: UsedStep,
    everyStep: () => Variable,
  ) {
    const { owner, on } = step.stream;
    this.name = source.nameOf(owner);
    const own = source.structOf(
      storage.memory,
      owner,
      source.names.take(`${source.name}_${this.name}_memory`),
    );
    for (const { variable, first, slots } of step.kept) {
      const placed = own.reals(variable.name, variable.size, shapeNote(first));
      this.outer.set(variable, placed.name);
      this.kept.push(placed);
      if (slots) this.outputs.push(source.putAll(slots, placed));
      storage.startsAt(placed, first.data);
    }
    if (allOf(step.body).some(({ kind }) => kind === 'finish')) this.isDone = own.flag('is_done');
    if (allOf(step.body).some(({ kind }) => kind === 'draw')) this.draw = this.generatorIn(own);
    const tag = source.names.take(`${source.name}_${this.name}_inputs`);
    this.type = `struct ${tag}`;
    this.inputs =
      on === 'change'
        ? source.model
            .struct('seen', { note: 'The inputs that blocks had when they last ran.' })
            .struct(this.name, { tag })
        : source.fields('input->');
    for (const { variable } of step.given) {
      const { name } = this.inputs.reals(variable.name, variable.size);
      this.outer.set(variable, `input->${name.slice(this.inputs.path.length)}`);
    }
    if (step.given.length === 0) this.inputs.flag('unused');
    if (on === 'change')
      this.seen = {
        inputs: this.inputs.whole,
        isValid: source.model.struct('has_seen').flag(this.name),
      };
    else this.due = storage.work.struct('waits').flag(this.name);
    this.clock =
      on === 'change' ? undefined : typeof on === 'string' ? everyStep() : storage.dueAt(on);
  }

  /** The flag that makes it due as an instant begins. */
  readonly clock?: Variable;

  get arrival(): string[] {
    return this.due && this.clock
      ? [`${this.due.name} = ${[this.clock.name, ...this.isAlive].join(' && ')};`]
      : [];
  }

  /** A condition for its clock to start an instant. */
  get isCalled(): string | undefined {
    const parts = this.clock && [this.clock.name, ...this.isAlive];
    return parts && (parts.length > 1 ? `(${parts.join(' && ')})` : parts[0]);
  }

  get isWaiting(): string {
    return this.due?.name ?? [...this.isAlive, `${this.functions.hasNews}(m)`].join(' && ');
  }

  private get isAlive(): string[] {
    return this.isDone ? [`!${this.isDone.name}`] : [];
  }

  /** Gives the call that draws from it. */
  private generatorIn(own: Fields): string {
    const seeds = wordsOf(this.step.seed).map((word) => `${word >>> 0}UL`);
    const words = own.add('unsigned long', 'words', seeds.length > 1 ? seeds.length : 625);
    const starts =
      seeds.length > 1
        ? seeds.map((seed, i) => `${words}[${i}] = ${seed};`)
        : [`twister_start(${words}, ${seeds[0]});`];
    this.storage.starts.push(...starts);
    return `normal(${seeds.length > 1 ? 'xoroshiro' : 'twister'}, ${words}, ${own.reals('spare', 2).name})`;
  }

  /** `flagOf` gives the flag of one of its events. */
  define(flagOf: (event: string) => string): void {
    const { source, step, name, type, seen } = this;
    const { summary } = step.stream.definition;
    if (!seen)
      source.add([
        ...comment(`What the step of ${name} is given.`),
        ...braced(type, this.inputs.lines(), ';'),
      ]);
    const writes = step.given.flatMap(({ variable, nodes }) => {
      const placed = { name: this.outer.get(variable) as string, size: variable.size };
      return nodes.map((value, i) => ({ target: read(placed, i), value }));
    });
    const taking = writes.length > 0 ? source.assigning(writes) : ['input->unused = 0;'];
    const sample = source.function(
      'void',
      `${name}_sample`,
      `Takes the inputs of ${name}.`,
      taking,
      `${type} *input`,
    );
    const ok = `return ${source.status('OK')};`;
    const exits = {
      return: [ok],
      finish: [`${this.isDone?.name} = 1;`, ok],
      fail: [`return ${source.status('SOLVE_FAILED')};`],
    };
    const own = source.structOf(this.storage.memory, step.stream.owner);
    const short = new Map(
      [...this.outer].map(([variable, path]) => [variable, path.replace(own.path, 'self->')]),
    );
    const body = source.lines(step.body, {
      outer: short,
      draw: this.draw,
      exits,
      announce: (event) => `${flagOf(event)} = 1;`,
    });
    const about = `${source.noteOf(step.stream.owner)}: ${summary}`;
    const run = source.function(
      'int',
      `${name}_step`,
      about,
      [`struct ${own.tag} *const self = &${own.whole};`, '(void)self;', ...body, ok].filter(
        (line, i) => i !== 1 || !body.some((each) => each.includes('self->')),
      ),
      `const ${type} *input`,
    );
    const hasNews =
      seen &&
      source.function('int', `${name}_has_news`, `Whether an input of ${name} has changed.`, [
        `${type} now;`,
        `${sample}(m, &now);`,
        `return !${seen.isValid.name} || memcmp(&now, &${seen.inputs}, sizeof now) != 0;`,
      ]);
    this.functions = { sample, step: run, hasNews: hasNews ?? '' };
  }

  /** Blocks of one turn all take their inputs before any of them runs. `waits` is a condition. */
  feeding(waits: string | undefined, local: string): { take: string[]; run: string[] } {
    const { sample, step } = this.functions;
    const { seen, due, type } = this;
    const ok = this.source.status('OK');
    const inputs = seen?.inputs ?? local;
    const take = `${sample}(m, &${inputs});`;
    const run = [
      seen ? `${seen.isValid.name} = 1;` : `${due?.name} = 0;`,
      `status = ${step}(m, &${inputs});`,
      `if (status != ${ok}) return status;`,
    ];
    return {
      take: seen ? [waits ? `if (${waits}) ${take}` : take] : [`${type} ${local};`, take],
      run: waits ? braced(`if (${waits})`, run) : run,
    };
  }
}
