/** The generated documents: a page for each block type, and the JSON Schema of a diagram. */
import * as z from 'zod';
import type { BlockDefinition } from '../../diagram/definition.js';
import { Diagram } from '../../diagram/diagram.js';
import { Faults } from '../../diagram/faults.js';
import { memoryFiles } from '../../diagram/memory-files.js';
import { flatten } from '../../diagram/flatten.js';
import { SUBSYSTEM } from '../../diagram/shelf.js';
import { diagramSchema, quantity } from '../../diagram/schema.js';
import { registryWith } from './registry.js';
import { describeBlock, exampleDiagram, SUBSYSTEM_SUMMARY } from './block-reference.js';

/** The example of a block type, with the files that it brings. */
export function exampleOf(definition: BlockDefinition, outputs?: readonly string[]): Diagram {
  return Diagram.open(
    exampleDiagram(definition, outputs),
    memoryFiles(definition.example?.files ?? {}),
  );
}

/** The equations and ports that a type has in its example. */
export function exampleEquations(definition: BlockDefinition) {
  const flattened = new Faults().attempt(() =>
    flatten(exampleOf(definition), registryWith([definition]), {}),
  );
  return flattened?.root.interior?.blocks.get('block')?.equations ?? definition;
}

export const pageOf = (definition: BlockDefinition) =>
  describeBlock(definition, exampleEquations(definition));

export function jsonSchemaOf(definitions: readonly BlockDefinition[]) {
  const note = z.string().optional();
  const entries = definitions.map(({ type, summary, params = {} }) => {
    const fields = Object.entries(params).map(
      ([name, { schema, about, optional, default: fallback }]) => {
        const isRequired = !optional && fallback === undefined;
        return [name, (isRequired ? z.nonoptional(schema) : schema.optional()).describe(about)];
      },
    );
    return z
      .strictObject({ type: z.literal(type), note, ...Object.fromEntries(fields) })
      .describe(summary);
  });
  const subsystem = z
    .object({ type: z.literal(SUBSYSTEM), note, use: z.union([z.string(), z.looseObject({})]) })
    .catchall(quantity)
    .describe(SUBSYSTEM_SUMMARY);
  const own = z.looseObject({
    type: z.string().meta({ not: { enum: [SUBSYSTEM, ...definitions.map(({ type }) => type)] } }),
  });
  const schema = diagramSchema.extend({
    params: z.record(z.string(), quantity.nullable()).optional(),
    blocks: z.record(
      z.string(),
      z.union([...entries, subsystem, own.describe('A type of your own')]),
    ),
    outputs: z.record(z.string(), quantity).optional(),
  });
  return z.toJSONSchema(schema.meta({ title: 'Loopwright diagram' }), { target: 'draft-7' });
}
