/** The block types as plain data, for the palette and the forms. */
import * as z from 'zod';
import { library } from '../../../blocks/index.js';
import type { BlockDefinition } from '../../diagram/definition.js';
import { load, shippedDiagrams } from '../../index.js';
import { exampleEquations } from '../../model/library/reference.js';
import type { BlockType, Catalogue, ParamInfo } from '../inspection.js';
import { faceOf, facesOf } from './faces.js';

const withoutMarkdown = (text = '') => text.replaceAll('`', '');

const paramsOf = ({ params = {} }: BlockDefinition): ParamInfo[] =>
  Object.entries(params).map(([name, { kind, about, optional, schema, default: fallback }]) => ({
    name,
    kind,
    about: withoutMarkdown(about),
    default: fallback,
    isRequired: !optional && fallback === undefined,
    choices: schema instanceof z.ZodEnum ? schema.options.map(String) : undefined,
  }));

/** Only what is required, and scalars where an example shows off vectors. */
function plainSettings(params: ParamInfo[], example: Readonly<Record<string, unknown>>) {
  const plain = ({ name, kind }: ParamInfo) => {
    const value = example[name];
    if (kind !== 'matrix' || !Array.isArray(value)) return value;
    if (params.length === 1) return 1;
    return params.some((other) => Array.isArray([example[other.name]].flat()[0]))
      ? value
      : value[0];
  };
  const required = params.filter(({ isRequired }) => isRequired);
  return Object.fromEntries(required.map((each) => [each.name, plain(each)]));
}

async function typeOf(definition: BlockDefinition, family: string): Promise<BlockType> {
  const { type, summary, about, example } = definition;
  const params = paramsOf(definition);
  const described = {
    family,
    summary: withoutMarkdown(summary),
    about: withoutMarkdown(about),
    params,
  };
  const whole = example?.params ?? {};
  const exampleFace = faceOf(definition, exampleEquations(definition));
  const settings = plainSettings(params, whole);
  const trial = await load({ version: 1, blocks: { block: { type, ...settings } } }, { files: {} });
  const face = facesOf(trial)[''].block;
  const isAlike =
    face?.inputs.length === exampleFace.inputs.length &&
    face.outputs.length === exampleFace.outputs.length;
  return isAlike
    ? { ...described, settings, face }
    : { ...described, settings: whole, face: exampleFace };
}

export async function catalogue(): Promise<Catalogue> {
  const types = Object.entries(library).flatMap(([family, members]) =>
    members.map(async (definition) => [definition.type, await typeOf(definition, family)]),
  );
  return { types: Object.fromEntries(await Promise.all(types)), shipped: shippedDiagrams() };
}
