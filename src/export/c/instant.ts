/** The code for all that happens at an instant, in the order that docs/time.md gives. */
import { braced, indented, Names, wrapped } from '../../compiler/c/names.js';
import { turnsOf } from '../../compiler/wire-order.js';
import { groupedBy } from '../../language/order.js';
import type { Statement } from '../../procedure/statements.js';
import { read, type Variable } from '../../procedure/terms.js';
import { EventCode } from './events.js';
import { holdsOf } from './holds.js';
import type { Source } from './source.js';
import { StepBlockCode } from './step-blocks.js';
import type { Storage } from './storage.js';
import type { Usage } from './usage.js';

export interface Hooks {
  /** Lines that do what is pure, given those that do the holds. */
  settling(holding: string[]): string[];
  /** Lines before a block that remembers runs. */
  readonly remembering: string[];
}

type Action = { turn: number; events: EventCode[] } | { turn: number; blocks: StepBlockCode[] };

const anyOf = (conditions: readonly string[]) => conditions.join(' || ');

export class InstantCode {
  readonly events: EventCode[] = [];
  readonly blocks: StepBlockCode[] = [];
  private readonly turns = new Map<EventCode | StepBlockCode, number>();

  constructor(
    private readonly source: Source,
    private readonly storage: Storage,
    private readonly usage: Usage,
    everyStep: () => Variable,
  ) {
    const { plan } = source;
    const turns = turnsOf(plan);
    plan.events.forEach((event, i) => {
      if (event.triggers.length === 0 || (event.isSilent && !event.set.targets.some(usage.has)))
        return;
      this.events.push(new EventCode(source, storage, event));
      this.turns.set(this.events[this.events.length - 1], turns[i]);
    });
    plan.streams.forEach((stream, i) => {
      const step = usage.steps.get(stream);
      if (!step || stream.on === 'end') return;
      this.blocks.push(new StepBlockCode(source, storage, step, everyStep));
      this.turns.set(this.blocks[this.blocks.length - 1], turns[plan.events.length + i]);
    });
  }

  /** Defines the function of an instant, and gives its name. It gives a status. */
  define({ settling, remembering }: Hooks): string {
    const { source, storage, events, blocks } = this;
    const flags = new Map<string, string>();
    for (const block of blocks) {
      block.define((event) => {
        const name = `${source.nameOf(block.step.stream.owner)}_${event}`;
        if (!flags.has(name))
          flags.set(name, storage.events.flag(name, undefined, 'unsigned char').name);
        return flags.get(name) as string;
      });
    }
    const called = (name: string, about: string, statements: Statement[]) => {
      const lines = source.lines(statements);
      return lines.length > 0 ? [`${source.function('void', name, about, lines)}(m);`] : [];
    };
    const holding = called(
      'hold',
      'The outputs of the sampled blocks that are due, and at the start the first values.',
      holdsOf(source, this.usage),
    );
    const updating = called(
      'update',
      'The sampled blocks that were due take their next states.',
      this.updates(),
    );
    const [ok, started] = [`return ${source.status('OK')};`, `${storage.starting.name} = 0;`];
    const about =
      'Does all that is due now, each thing after those that it reads, until nothing changes.';
    if (events.length + blocks.length === 0)
      return source.function('int', 'settle', about, [
        ...settling(holding),
        started,
        ...updating,
        ok,
      ]);

    const locals = new Names(['is_ticking'], source.names);
    const waits = new Map(
      blocks.map((block) => [
        block,
        locals.take(`${source.nameOf(block.step.stream.owner)}_waits`),
      ]),
    );
    const isTicking = holding.length + updating.length > 0;
    const last = isTicking && [...updating, 'is_ticking = 0;', ...(events.length > 0 ? [] : [ok])];
    const branches = [
      ...this.actions().map((action) => this.branchOf(action, waits, remembering)),
      ...(last ? [{ test: 'is_ticking', lines: last }] : []),
    ];
    const turn = blocks
      .map((block) => `${waits.get(block)} ? ${this.turns.get(block)} : `)
      .sort((a, b) => Number(/\? (\d+)/.exec(a)?.[1]) - Number(/\? (\d+)/.exec(b)?.[1]));
    const beginning = source.assigning(events.flatMap((event) => event.beginning()));
    const look = events.length > 0 && this.defineLook();
    const round = [
      ...settling(holding.map((line) => `if (is_ticking) ${line}`)),
      ...blocks.map((block) => `const int ${waits.get(block)} = ${block.isWaiting};`),
      ...wrapped(`const int turn = ${turn.join('')}${this.lastTurn};`, '    ', 96),
      ...braced(`if (${storage.starting.name} && turn == ${this.lastTurn})`, [
        ...beginning,
        started,
      ]),
      ...(look ? [`if (!${storage.starting.name}) ${look}(m, turn);`] : []),
      ...branches.flatMap(({ test, lines }, i) => [
        ...wrapped(`${i > 0 ? '} else ' : ''}if (${test}) {`, '    ', 96),
        ...indented(lines),
      ]),
      ...braced('} else', [ok]),
    ];
    const pending = storage.work.struct('pending');
    return source.function('int', 'settle', about, [
      ...(isTicking ? ['int is_ticking = 1;'] : []),
      ...(pending.isEmpty ? [] : [`memset(&${pending.whole}, 0, sizeof ${pending.whole});`]),
      ...blocks.flatMap(({ arrival }) => arrival),
      ...braced(`for (int round = 0; round < ${16 + 4 * this.turns.size}; round++)`, round),
      `return ${source.status('RESTLESS')};`,
    ]);
  }

  /** Later than any. */
  private get lastTurn(): number {
    return Math.max(...this.turns.values()) + 1;
  }

  /** Within a turn, events go first. */
  private actions(): Action[] {
    const turnOf = (each: EventCode | StepBlockCode) => this.turns.get(each) as number;
    return [
      ...[...groupedBy(this.events, turnOf)].map(([turn, events]) => ({ turn, events })),
      ...[...groupedBy(this.blocks, turnOf)].map(([turn, blocks]) => ({ turn, blocks })),
    ].sort((a, b) => a.turn - b.turn);
  }

  private branchOf(
    action: Action,
    waits: ReadonlyMap<StepBlockCode, string>,
    remembering: readonly string[],
  ) {
    const { source } = this;
    if ('events' in action)
      return {
        test: anyOf(action.events.map(({ isDue }) => isDue.name)),
        lines: EventCode.firing(source, this.usage, action.events),
      };
    const { blocks } = action;
    const names = new Names([...waits.values()], source.names);
    const parts = blocks.map((block) =>
      block.feeding(
        blocks.length > 1 ? waits.get(block) : undefined,
        names.take(`${source.nameOf(block.step.stream.owner)}_input`),
      ),
    );
    return {
      test: anyOf(blocks.map((block) => waits.get(block) as string)),
      lines: [
        'int status;',
        ...remembering,
        ...parts.flatMap(({ take }) => take),
        ...parts.flatMap(({ run }) => run),
      ],
    };
  }

  private defineLook(): string {
    const { source, events } = this;
    const triggers = events.flatMap(({ event }) => event.triggers);
    const now = { name: 'now', size: triggers.length };
    let offset = 0;
    const looks = events.flatMap((code) => {
      const lines = code.looking(
        now,
        (offset += code.event.triggers.length) - code.event.triggers.length,
      );
      return this.blocks.length > 0 ? braced(`if (turn >= ${this.turns.get(code)})`, lines) : lines;
    });
    return source.function(
      'void',
      'look',
      'Notes the events that are due, up to those of this turn.',
      [
        `real now${now.size > 1 ? `[${now.size}]` : ''};`,
        ...source.assigning(triggers.map((value, i) => ({ target: read(now, i), value }))),
        ...looks,
      ],
      'int turn',
    );
  }

  private updates(): Statement[] {
    const { source, usage } = this;
    const { plan } = source;
    const clocks = plan.clocks
      .map(({ due, updates }) => ({ due, updates: usage.of(updates) }))
      .filter(({ updates }) => updates.targets.length > 0);
    return clocks.map(({ due, updates }) => {
      const [test, body] = [source.term(due), source.statements(source.writes(updates))];
      return test.kind === 'number'
        ? { kind: 'block', body }
        : { kind: 'if', test, body, otherwise: [] };
    });
  }
}
