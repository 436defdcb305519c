/** The files of an FMU, but for its binary. */
import { literalOf } from '../../compiler/c/expressions.js';
import { braced, stringOf } from '../../compiler/c/names.js';
import { headingOf } from '../../diagram/instance.js';
import { blockListOf, constantsOf, headOf, titleOf, typesOf } from '../c/preamble.js';
import type { Lowered } from '../lowering.js';
import { buildDescriptionOf, description2Of, description3Of } from './description.js';
import { FMI2 } from './fmi2.js';
import { FMI3 } from './fmi3.js';
import { FmuModel } from './model.js';
import { DELAYS } from './runtime/delays.js';
import { GUARDS } from './runtime/guards.js';
import { INSTANCE } from './runtime/instance.js';
import { INSTANTS } from './runtime/instants.js';
import { RING } from './runtime/ring.js';
import { SOLVER } from './runtime/solver.js';
import { PROTOTYPES, TYPES } from './runtime/types.js';
import {
  computedIn,
  dependenciesIn,
  VARIABLE_TYPE,
  variablesOf,
  variableTableOf,
} from './variables.js';

const RUNTIME = [RING, GUARDS, DELAYS, INSTANTS, SOLVER, INSTANCE]
  .map((text) => text.trim())
  .join('\n\n');

/** What the runtime calls or defines, and the names of the standard library, which it includes. */
const RESERVED = [
  ...(`${TYPES} ${VARIABLE_TYPE} ${RUNTIME}`
    .replace(/\/\*.*?\*\//gs, '')
    .match(/\b\w+(?=\()|\b[A-Z_]{3,}\b|\b\w+_table\b/g) ?? []),
  ...['dx', 'values', 'constants', 'computed', 'delay_signals', 'pass'],
];

async function tokenOf(text: string): Promise<string> {
  const digest = new Uint8Array(
    await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text)),
  );
  const digits = Array.from(digest.subarray(0, 16), (byte) => byte.toString(16).padStart(2, '0'));
  return digits.join('').replace(/(.{8})(.{4})(.{4})(.{4})(.*)/, '{$1-$2-$3-$4-$5}');
}

export async function fmuFilesOf(
  lowered: Lowered,
  identifier: string,
  version: 2 | 3,
): Promise<Record<string, string>> {
  const model = new FmuModel(lowered, RESERVED);
  const { source } = model;
  const { simulation, top } = lowered;
  const variables = variablesOf(model, version === 2);
  const counts: Record<string, number> = {
    ...model.define(computedIn(variables)),
    VARIABLES: variables.length,
  };
  source.add([VARIABLE_TYPE, '', ...variableTableOf(variables)]);
  const own = source.text(RUNTIME, PROTOTYPES.trim());
  const span = simulation.stop - simulation.start || 1;
  const numbers = {
    START: simulation.start,
    SPAN: span,
    LONGEST_STEP: Math.min(simulation.maxStep, span / 20),
    TOLERANCE: Math.max(Math.min(simulation.rtol, 1e-8), 1e-12),
    FINEST: Math.max(1e-3 * simulation.atol, 1e-100),
    LONGEST_DELAY: model.longestDelay,
    TINY: 1e-100,
  };
  const token = await tokenOf(own + JSON.stringify([identifier, version, numbers, variables]));
  const code = [
    [
      ...headOf(source, ...constantsOf(source), ...blockListOf(source)),
      '#include <math.h>',
      '#include <stddef.h>',
      '#include <string.h>',
    ].join('\n'),
    braced(
      'enum',
      Object.entries(counts).map(
        ([name, count], i, { length }) => `${name} = ${count}${i < length - 1 ? ',' : ''}`,
      ),
      ';',
    ).join('\n'),
    TYPES.trim(),
    typesOf(source).join('\n'),
    own,
    '/* All from here on is the same in every FMU, but for these settings. */\n#include <stdio.h>\n#include <stdlib.h>',
    [
      ...Object.entries(numbers).map(
        ([name, value]) => `#define ${name} ${literalOf(value, 'double')}`,
      ),
      `#define TOKEN ${stringOf(token)}`,
    ].join('\n'),
    RUNTIME,
    ...(version === 2 ? FMI2 : FMI3).map((text) => text.trim()),
  ];
  const described = {
    ...{ identifier, token, simulation, variables },
    title: titleOf(lowered),
    description: top.interior ? headingOf(top).description : top.definition?.summary,
    indicators: counts.GUARDS,
    dependenciesOf: dependenciesIn(model, variables),
  };
  return {
    'modelDescription.xml': (version === 2 ? description2Of : description3Of)(described),
    [`sources/${identifier}.c`]: `${code.join('\n\n')}\n`,
    ...(version === 3 && { 'sources/buildDescription.xml': buildDescriptionOf(identifier) }),
  };
}
