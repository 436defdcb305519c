/** The functions of the standard, as thin fronts on an instance. */
import { braced, wrappedCode } from '../../compiler/c/names.js';

/**
 * Its name without the prefix, its arguments after the instance, and lines that end in a condition.
 */
export type Entry = readonly [name: string, args: string, ...lines: string[]];

export const unsupported = (name: string, args: string): Entry => [
  name,
  args,
  `refuse(self, "${name} is not supported")`,
];

/** For the types of which the FMU has no variables. */
export const noneOf = (name: string, args: string): Entry => [
  name,
  args,
  'count == 0 || refuse(self, "there is no such variable")',
];

export const savingIn = (byte: string, suffix: string, deserialise: string): Entry[] => [
  [`Get${suffix}`, 'void **saved', 'save(self, saved)'],
  [`Set${suffix}`, 'void *saved', 'restore(self, saved)'],
  [`Free${suffix}`, 'void **saved', 'release(saved)'],
  [`Serialized${suffix}Size`, 'void *saved, size_t *size', 'measure(self, saved, size)'],
  [
    `Serialize${suffix}`,
    `void *saved, ${byte} *bytes, size_t size`,
    'serialise(self, saved, bytes, size)',
  ],
  [
    `${deserialise}${suffix}`,
    `const ${byte} *bytes, size_t size, void **saved`,
    'deserialise(self, bytes, size, saved)',
  ],
];

/** Both versions have these. */
export const COMMON: Entry[] = [
  ['Reset', '', 'restart(self)'],
  ['Terminate', '', '1'],
  ['ExitInitializationMode', '', 'is_sound(self, shown(self))'],
  ['EnterEventMode', '', 'enter_events(self);', '1'],
  ['EnterContinuousTimeMode', '', 'self->now.is_continuous = 1;', 'update_discrete(self)'],
  ['SetTime', 'double t', 'opened(self)->run.t = t;', '1'],
  ['SetContinuousStates', 'const double *x, size_t count', 'set_states(self, x, count)'],
  ['GetContinuousStates', 'double *x, size_t count', 'get_vector(self, STATE_VALUES, x, count)'],
  [
    'GetNominalsOfContinuousStates',
    'double *x, size_t count',
    'get_vector(self, STATE_SIZES, x, count)',
  ],
  ['GetEventIndicators', 'double *z, size_t count', 'get_vector(self, MARGINS, z, count)'],
];

export function functionOf(head: string, args: string, lines: readonly string[]): string {
  const names = args === 'void' ? [] : args.split(',').map((arg) => /\w+$/.exec(arg)?.[0]);
  const unused = names.filter((name) => !new RegExp(`\\b${name}\\b`).test(lines.join()));
  const body = [...unused.map((name) => `(void)${name};`), ...lines];
  const opening = wrappedCode(`EXPORTED ${head}(${args})`, 96);
  return [
    ...opening.slice(0, -1),
    ...braced(
      opening[opening.length - 1],
      body.flatMap((line) => wrappedCode(line, 96)),
    ),
  ].join('\n');
}

export function entriesOf(prefix: string, entries: readonly Entry[]): string[] {
  return entries.map(([name, args, ...lines]) =>
    functionOf(
      `${prefix}Status ${prefix}${name}`,
      ['void *instance', args].filter(Boolean).join(', '),
      [
        'struct instance *self = instance;',
        `if (!self) return ${prefix}Error;`,
        ...lines.slice(0, -1),
        `return ${lines.at(-1)} ? ${prefix}OK : ${prefix}Error;`
          .replace('return 1 ? ', 'return ')
          .replace(/^(return \w+OK) : .*/, '$1;'),
      ],
    ),
  );
}

/**
 * An importer that builds the sources supplies the standard's headers. Without them, `own` stands
 * in.
 */
export const headersOf = (prefix: string, own: string) =>
  `
#ifdef WITHOUT_FMI_HEADERS
${own.trim()}
#if defined _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED
#endif
#else
#include "${prefix}Functions.h"
#define EXPORTED
#endif`;
