/** The C for a device: a header, and a step that firmware calls once a period. */
import { EPSILONS, literalOf, type Precision } from '../../compiler/c/expressions.js';
import { braced, comment, wrapped } from '../../compiler/c/names.js';
import { Op } from '../../compiler/ops.js';
import type { PartPlan } from '../../compiler/plan.js';
import { rewriter } from '../../compiler/substitute.js';
import { rounded } from '../../language/wording.js';
import { number, read, type Read, type Variable } from '../../procedure/terms.js';
import { Grid } from '../../solvers/time.js';
import type { Lowered } from '../lowering.js';
import { AdvanceCode } from './advance.js';
import { demanding } from './demands.js';
import { InstantCode } from './instant.js';
import { blockListOf, constantsOf, headOf, typesOf } from './preamble.js';
import { Slow } from './slow.js';
import { Source } from './source.js';
import { areNumbers, insisting, insistingOnFinite, Storage } from './storage.js';
import { Usage } from './usage.js';

const variablesOf = (ports: readonly { variable: Variable }[]) =>
  ports.map(({ variable }) => variable);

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
    storage.placeHeld(new Set([...part.taken.targets, ...part.given.targets]));
    const taken = usage.of(part.taken);
    taken.targets.forEach((slot, i) => source.put(slot, source.leaf(taken.values[i]) as Read));
    // A part inside this one takes its time from the graph's.
    if (usage.has(part.time) || usage.has(graph.time)) {
      const time = read(storage.work.reals('t', 1));
      source.put(part.time, time);
      source.leaves.set(graph.time, time);
      this.ticks = storage.state.add('unsigned long long', 'ticks');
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
    const { source, storage, instant, slow } = this;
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

    const prepare = slow.define(this.advance.roots);
    const advance = slow.using(() => this.advance.define());
    const settle = instant.define({ settling: (holding) => holding, remembering });
    const ok = source.status('OK');
    const checkMemory = hasMemory
      ? braced(
          `if (${hasLearnt})`,
          insisting(
            areNumbers(instant.blocks.flatMap(({ outputs }) => outputs)),
            source.status('NOT_FINITE'),
          ),
        )
      : [];
    const settling = [
      `const int status = ${settle}(m);`,
      `if (status != ${ok}) return status;`,
      ...checkMemory,
      ...(prepare && hasMemory ? [`if (${hasLearnt}) ${prepare}(m);`] : []),
    ];
    const calls = [isStale, ...instant.blocks.flatMap(({ isCalled }) => isCalled ?? [])];
    const finish = this.defineFinish();
    const tick = source.function(
      'int',
      'tick',
      'One step, which may leave the state half done if it fails.',
      [
        ...(prepare ? [`if (${isStale}) ${prepare}(m);`] : []),
        ...this.counting(),
        ...(advance ? [`if (!${storage.starting.name}) ${advance}(m);`] : []),
        ...(slow.isAllThatSettles(instant)
          ? [
              ...wrapped(`if (${calls.join(' || ')}) {`, '    ', 96),
              ...braced('', settling).slice(1),
            ]
          : settling),
        `return ${finish}(m);`,
      ],
    );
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

  /** The time, and the slower clocks. */
  private counting(): string[] {
    const { source, storage, ticks } = this;
    const { period } = this.part.clock;
    const cells = new Float64Array(6);
    new Grid(0, period).write(cells, 0, 0);
    const [spacing, unit] = [cells[3], cells[4]].map((value) => literalOf(value, source.precision));
    const time = ticks ? [`${storage.work.path}t = (real)${ticks}++ * ${spacing} / ${unit};`] : [];
    const waits = storage.state.struct('wait', { note: 'The ticks until each clock is due.' });
    const clocks = [...storage.clocks.values()].flatMap(({ due, ...timing }, i) => {
      const [every, first] = [timing.period, timing.offset].map((each) =>
        Math.round(each / period),
      );
      if (every === 1 && first === 0) return [`${due.name} = 1;`];
      const wait = waits.add(Math.max(every, first) < 2 ** 31 ? 'long' : 'long long', `clock_${i}`);
      return [
        ...(first > 0 ? [`if (${storage.starting.name}) ${wait} = ${first};`] : []),
        `${due.name} = ${wait} == 0;`,
        `${wait} = (${due.name} ? ${every} : ${wait}) - 1;`,
      ];
    });
    return [...time, ...clocks];
  }

  private defineFinish(): string {
    const { source, storage, part, usage } = this;
    const { graph } = source;
    const given = rewriter(
      graph,
      new Map(part.given.targets.map((slot, i) => [slot, part.given.values[i]])),
    );
    const outputs = storage.outputs.map(({ variable, nodes }) => ({
      variable: { ...variable, name: variable.name.replace('m->', '') },
      nodes: nodes.map(given),
    }));
    const writes = outputs.flatMap(({ variable, nodes }) =>
      nodes.map((value, i) => ({ target: read(variable, i), value })),
    );
    const integrated = new Set(this.advance.states);
    // A copy of a parameter, or of what a block has learnt, may be infinite on purpose.
    const isCopy = (node: number): boolean => {
      if (graph.op[node] === Op.select) return isCopy(graph.b[node]) && isCopy(graph.c[node]);
      return graph.arity(node) === 0 && (integrated.has(node) || this.slow.has(node));
    };
    const states = storage.held.filter(({ nodes }) => !part.memories.targets.includes(nodes[0]));
    const continuous = states.filter(({ nodes }) => integrated.has(nodes[0]));
    const finite = [...continuous, ...outputs.filter(({ nodes }) => !nodes.every(isCopy))];
    const others = states.filter((each) => !continuous.includes(each));
    const hasOutputs = !storage.out.isEmpty;
    return source.function(
      'int',
      'finish',
      'Works out the outputs, and keeps what the next step needs.',
      [
        ...(hasOutputs ? [`struct ${source.name}_out out;`] : []),
        ...source.assigning([...writes, ...source.writes(usage.of(part.memories))], {
          isHot: true,
        }),
        ...insistingOnFinite(variablesOf(finite), source.status('NOT_FINITE')),
        ...insisting(areNumbers(variablesOf(others)), source.status('NOT_FINITE')),
        ...(hasOutputs ? ['m->out = out;'] : []),
        `return ${source.status('OK')};`,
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
