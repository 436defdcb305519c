/** A block type's page, in Markdown that also reads well in a terminal. */
import {
  isStream,
  type BlockDefinition,
  type Equation,
  type Equations,
  type EquationSet,
} from '../../diagram/definition.js';
import type { Param } from '../../diagram/param.js';

export const SUBSYSTEM_SUMMARY =
  'Another diagram, named by "use" or written in it. Its other keys set that diagram\'s params.';

/** A diagram in which the block's example runs, with every output logged. */
export function exampleDiagram(
  { type, example = {} }: BlockDefinition,
  outputs: readonly string[] = [],
) {
  const inputs = Object.entries(example.inputs ?? {});
  return {
    version: 1,
    blocks: {
      ...Object.fromEntries(inputs.map(([name, y]) => [name, { type: 'expression', y }])),
      block: { type, ...example.params },
    },
    wires: inputs.map(([name]) => `${name} -> block.${name}`),
    outputs: Object.fromEntries(outputs.map((name) => [name, `block.${name}`])),
  };
}

function shown(equation: Equation | undefined): string {
  const written = typeof equation === 'object' ? equation.written : equation;
  if (!Array.isArray(written)) return String(written);
  return `[${written.map((row) => [row].flat().join(', ')).join('; ')}]`;
}

export function equationLines({
  states,
  let: lets,
  derivatives,
  outputs,
  updates,
  follows,
  events = {},
  period,
}: Equations): string[] {
  const lines = (set: EquationSet | undefined, left: (name: string) => string) =>
    Object.entries(set ?? {})
      .filter(([name, equation]) => left(name) !== equation)
      .map(([name, equation]) => `${left(name)} = ${shown(equation)}`);
  return [
    ...(period === undefined ? [] : [`at each tick of ${shown(period)}:`]),
    ...lines(lets, (name) => name),
    ...lines(outputs, (name) => name),
    ...lines(derivatives, (name) => `d${name}/dt`),
    ...lines(updates, (name) => `next ${name}`),
    ...Object.entries(follows ?? {}).map(([name, value]) => `${name} follows ${shown(value)}`),
    ...lines(states, (name) => `first ${name}`),
    ...Object.entries(events).map(([name, { when, direction, set }]) =>
      [
        `event ${name} when ${shown(when)}${direction ? ` is ${direction} through 0` : ''}`,
        ...lines(set, (state) => state),
      ].join('; '),
    ),
  ];
}

function paramLine([name, { kind, about, optional, default: fallback }]: [string, Param]): string {
  const text = typeof fallback === 'string' ? fallback : JSON.stringify(fallback);
  const presence =
    fallback === undefined ? (optional ? 'optional' : 'required') : `default \`${text || '""'}\``;
  return `- \`${name}\` (${kind}; ${presence}): ${about}`;
}

/** `equations` are those of an instance, for a block that builds them from its parameters. */
export function describeBlock(
  definition: BlockDefinition,
  equations: Equations = definition,
): string {
  const { type, summary, about, params = {}, example = {} } = definition;
  const code = (name: string) => `\`${name}\``;
  const optional = Object.entries(equations.optionalInputs ?? {}).map(
    ([name, value]) => `${code(name)} (else ${code(shown(value))})`,
  );
  const inputs = [...(equations.inputs ?? []).map(code), ...optional];
  const outputs = Object.keys(equations.outputs ?? {}).map(code);
  const lines = isStream(definition) ? [] : equationLines(equations);
  const isBuilt = equations !== definition && 'build' in definition;
  const fed = Object.entries(example.inputs ?? {}).map(([name, y]) => code(`${name} = ${y}`));
  return [
    `### ${type}`,
    summary,
    about,
    definition.learns && 'It learns, so a linear analysis freezes it.',
    `Inputs: ${inputs.join(', ') || 'none'}. Outputs: ${outputs.join(', ') || 'none'}.`,
    Object.entries(params).map(paramLine).join('\n'),
    `Example${fed.length > 0 ? `, with ${fed.join(' and ')}` : ''}:`,
    `    ${JSON.stringify({ type, ...example.params }, null, 1)
      .replace(/\n\s*/g, ' ')
      .replace(/\[ /g, '[')
      .replace(/ \]/g, ']')}`,
    ...Object.entries(example.files ?? {}).map(
      ([name, text]) => `${name}:\n\n${text.trimEnd().replace(/^/gm, '    ')}`,
    ),
    lines.length > 0 &&
      `Equations${isBuilt ? ' of the example' : ''}:\n\n    ${lines.join('\n    ')}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
