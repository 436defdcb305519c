/** The C for a device: a header, and a step that firmware calls once a period. */
import { EPSILONS, literalOf, type Precision } from '../../compiler/c/expressions.js';
import { braced, comment, wrapped } from '../../compiler/c/names.js';
import { governed } from '../../compiler/c/statements.js';
import type { PartPlan } from '../../compiler/plan.js';
import { rounded } from '../../language/wording.js';
import { number, read, type Read } from '../../procedure/terms.js';
import type { Lowered } from '../lowering.js';
import { AdvanceCode } from './advance.js';
import { countersOf } from './counters.js';
import { demanding } from './demands.js';
import { defineFinish } from './finish.js';
import { InstantCode } from './instant.js';
import { blockListOf, constantsOf, headOf, typesOf } from './preamble.js';
import { Slow } from './slow.js';
import { Source } from './source.js';
import { areNumbers, insisting, insistingOnFinite, Storage, variablesOf } from './storage.js';
import { Usage } from './usage.js';

class Device {
  readonly source: Source;
  readonly storage: Storage;
  private readonly part: PartPlan;
  private readonly usage: Usage;
  private readonly instant: InstantCode;
  private readonly advance: AdvanceCode;
  private readonly slow: Slow;
  readonly ticks?: string;

  constructor(lowered: Lowered, name: string, precision: Precision) {
    const source = (this.source = new Source(lowered, name, precision));
    const { plan, graph } = source;
    const part = (this.part = plan.parts[0]);
    const usage = (this.usage = new Usage(lowered, precision, () => part.time));
    this.advance = new AdvanceCode(source, part, usage);
    usage.add(this.advance.roots);
    const storage = (this.storage = new Storage(source, usage));
    storage.placeHeld(
      new Set([...part.taken.targets, ...part.given.targets]),
      new Set(part.memories.targets),
    );
    const taken = usage.of(part.taken);
    taken.targets.forEach((slot, i) => source.put(slot, source.leaf(taken.values[i]) as Read));
    // A part inside this one takes its time from the graph's.
    if (usage.has(part.time) || usage.has(graph.time)) {
      const time = read(storage.work.reals('t', 1));
      source.put(part.time, time);
      source.leaves.set(graph.time, time);
      this.ticks = storage.last.add('unsigned long long', 'ticks');
    }
    for (const clock of plan.clocks) {
      const isUsed = usage.has(clock.due) || clock.updates.targets.some(usage.has);
      if (isUsed)
        source.put(clock.due, clock === part.clock ? number(1) : read(storage.dueAt(clock)));
    }
    this.instant = new InstantCode(source, storage, usage, () => storage.dueAt(part.clock));
    this.slow = new Slow(source, usage);
  }

  define(): void {
    const { source, storage, instant } = this;
    const { model, name } = source;
    const isStale = model.flag(
      'is_stale',
      'Whether parameters have changed, or a step was undone',
    ).name;
    const hasMemory = instant.blocks.length > 0;
    const spare = model.struct('spare', { note: 'The state before this step, to go back to.' });
    const saved = spare.add(`struct ${name}_state`, 'state');
    const [savedMemory, hasLearnt] = hasMemory
      ? [spare.add(`struct ${name}_memory`, 'memory'), spare.flag('has_memory').name]
      : [];
    const applied = storage.params.isEmpty
      ? undefined
      : model.add(`struct ${name}_params`, 'applied');
    const remembering = [
      `if (!${hasLearnt}) ${savedMemory} = ${storage.memory.whole};`,
      `${hasLearnt} = 1;`,
    ];

    const ok = source.status('OK');
    const tick = this.defineTick(isStale, hasLearnt, remembering);
    const clearing = storage.events.isEmpty
      ? []
      : [`memset(&${storage.events.whole}, 0, sizeof ${storage.events.whole});`];
    const seen = model.struct('has_seen');
    const allowed = this.defineAllowed();
    source.define(
      'void',
      `${name}_init`,
      [`${name}_t *m`],
      'Gives the parameters and the states their first values.',
      [
        ...storage.initialisation(),
        ...(applied ? [`${applied} = m->params;`] : []),
        `${isStale} = 1;`,
      ],
    );
    source.define(
      'int',
      `${name}_step`,
      [`${name}_t *m`],
      'Reads m->in and writes m->out. A step that fails is undone.',
      [
        ...clearing,
        ...insistingOnFinite(variablesOf(storage.inputs), source.status('BAD_INPUT')),
        ...(applied
          ? braced(`if (memcmp(&m->params, &${applied}, sizeof ${applied}) != 0)`, [
              ...insisting(
                [...areNumbers(variablesOf(storage.parameters)), ...allowed],
                source.status('BAD_PARAMETER'),
              ),
              `${applied} = m->params;`,
              `${isStale} = 1;`,
            ])
          : []),
        `${saved} = m->state;`,
        ...(hasMemory ? [`${hasLearnt} = 0;`] : []),
        `const int status = ${tick}(m);`,
        `${isStale} = status != ${ok};`,
        ...braced(`if (status != ${ok})`, [
          `m->state = ${saved};`,
          ...(hasMemory ? [`if (${hasLearnt}) m->memory = ${savedMemory};`] : []),
          ...(seen.isEmpty ? [] : [`memset(&${seen.whole}, 0, sizeof ${seen.whole});`]),
          ...clearing,
        ]),
        'return status;',
      ],
    );
  }

  /** Gives the call that tells whether the blocks accept the parameters, if any may not. */
  private defineAllowed(): string[] {
    const { source } = this;
    const lines = demanding(source, (text) => [...comment(text), 'return 0;']);
    if (lines.length === 0) return [];
    const about = 'Whether the blocks accept these parameters.';
    return [`${source.function('int', 'are_allowed', about, [...lines, 'return 1;'])}(m)`];
  }

  /** Gives the lines that check all states, or the continuous ones that have moved. */
  private defineChecks(): (moved?: readonly number[]) => string[] {
    const { source, storage, advance } = this;
    const status = source.status('NOT_FINITE');
    const arraysOf = (states: readonly number[]) => {
      const some = new Set(states);
      return storage.held.filter(({ nodes }) => nodes.some((node) => some.has(node)));
    };
    const continuous = new Set(arraysOf(advance.states));
    const lines = [
      ...insistingOnFinite(variablesOf([...continuous]), '0'),
      ...insisting(
        areNumbers(variablesOf(storage.held.filter((each) => !continuous.has(each)))),
        '0',
      ),
    ];
    if (lines.length === 0) return () => [];
    const about = 'Whether the continuous states are finite, and the others are numbers.';
    const whole = `${source.function('int', 'are_sound', about, [...lines, 'return 1;'])}(m)`;
    return (moved) =>
      moved ? insistingOnFinite(variablesOf(arraysOf(moved)), status) : insisting([whole], status);
  }

  /** The function of one step, but for its undoing. Gives its name. */
  private defineTick(
    isStale: string,
    hasLearnt: string | undefined,
    remembering: string[],
  ): string {
    const { source, storage, usage, part, instant, slow } = this;
    const mayRest = slow.isAllThatSettles(instant);
    const prepare = slow.define(this.advance.roots);
    const checking = this.defineChecks();
    const advance = slow.using(() => this.advance.define(mayRest ? checking : () => []));
    const settle = instant.define({ settling: (holding) => holding, remembering });
    const integrated = new Set(this.advance.states);
    const learning = [
      ...insisting(
        areNumbers(instant.blocks.flatMap(({ outputs }) => outputs)),
        source.status('NOT_FINITE'),
      ),
      ...(prepare ? [`${prepare}(m);`] : []),
    ];
    const settling = [
      `const int status = ${settle}(m);`,
      `if (status != ${source.status('OK')}) return status;`,
      ...checking(),
      ...(hasLearnt ? braced(`if (${hasLearnt})`, learning) : []),
    ];
    const calls = [isStale, ...instant.blocks.flatMap(({ isCalled }) => isCalled ?? [])];
    const { reading, counting } = countersOf(source, storage, part.clock.period, this.ticks);
    // A copy of a parameter, or of what a block has learnt, may be infinite on purpose.
    const isTrusted = (leaf: number) => integrated.has(leaf) || slow.has(leaf);
    const finish = defineFinish({ source, storage, usage, part, isTrusted, counting });
    return source.function(
      'int',
      'tick',
      'One step, which may leave the state half done if it fails.',
      [
        ...(prepare ? [`if (${isStale}) ${prepare}(m);`] : []),
        ...reading,
        ...(advance.length > 0 ? governed(`if (!${storage.starting.name})`, advance) : []),
        ...(mayRest
          ? [
              ...wrapped(`if (${calls.join(' || ')}) {`, '    ', 96),
              ...braced('', settling).slice(1),
            ]
          : settling),
        `return ${finish}(m);`,
      ],
    );
  }
}

const coarseTimeAt = (period: number) =>
  `this code reads the time, which in float is coarser than a step after ` +
  `${rounded(period / EPSILONS.float, 2)} s. For longer, feed what depends on it to an input.`;

export function deviceFilesOf(lowered: Lowered, name: string, precision: Precision) {
  const device = new Device(lowered, name, precision);
  device.define();
  const { source, storage } = device;
  const { period } = lowered.plan.parts[0].clock;
  const guard = source.macro('H');
  const header = [
    ...headOf(
      source,
      '',
      `Call ${name}_init once, and then ${name}_step every ${period} s.`,
      ...constantsOf(source),
    ),
    `#ifndef ${guard}`,
    `#define ${guard}`,
    '',
    `#define ${source.macro('PERIOD')} ${literalOf(period, precision)} /* seconds */`,
    '',
    ...typesOf(source),
    '',
    '#ifdef __cplusplus',
    'extern "C" {',
    '#endif',
    '',
    `void ${name}_init(${name}_t *m);`,
    '',
    ...comment(
      `Reads m->in and writes m->out. Unless it gives ${source.status('OK')}, the outputs and the state are as before.`,
    ),
    `int ${name}_step(${name}_t *m);`,
    '',
    '#ifdef __cplusplus',
    '}',
    '#endif',
    '',
    '#endif',
  ];
  const code = [
    ...headOf(source, ...blockListOf(source)),
    `#include "${name}.h"`,
    '',
    '#include <math.h>',
    '#include <string.h>',
    '',
    source.text(),
  ];
  return {
    files: { [`${name}.h`]: `${header.join('\n')}\n`, [`${name}.c`]: `${code.join('\n')}\n` },
    inputs: storage.inputs,
    outputs: storage.outputs,
    warnings: device.ticks && precision === 'float' ? [coarseTimeAt(period)] : [],
  };
}
