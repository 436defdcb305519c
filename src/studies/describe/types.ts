/** The block types as plain data, for a palette and its forms. */
import * as z from 'zod';
import { library } from '../../../blocks/index.js';
import type { BlockDefinition } from '../../diagram/definition.js';
import { Diagram } from '../../diagram/diagram.js';
import { memoryFiles } from '../../diagram/memory-files.js';
import type { CompileOptions } from '../../model/compile.js';
import { describeBlocks, descriptionOf, type BlockDescription } from './blocks.js';

export interface ParamDescription {
  name: string;
  /** What it takes, in words. */
  kind: string;
  about: string;
  default?: unknown;
  isRequired: boolean;
  choices?: string[];
}

/** Its texts are Markdown. */
export interface BlockType {
  family: string;
  summary: string;
  about?: string;
  aliases: readonly string[];
  params: ParamDescription[];
  /** Settings to begin with, and the block that they give. */
  settings: Record<string, unknown>;
  block: BlockDescription;
}

const paramsOf = ({ params = {} }: BlockDefinition): ParamDescription[] =>
  Object.entries(params).map(([name, { kind, about, optional, schema, default: fallback }]) => ({
    name,
    kind,
    about,
    default: fallback,
    isRequired: !optional && fallback === undefined,
    choices: schema instanceof z.ZodEnum ? schema.options.map(String) : undefined,
  }));

/** Only what is required, and scalars where an example shows off vectors. */
function plainSettings(params: ParamDescription[], example: Readonly<Record<string, unknown>>) {
  const plain = ({ name, kind }: ParamDescription) => {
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

function typeOf(definition: BlockDefinition, family: string): BlockType {
  const { type, summary, about, aliases = [], example } = definition;
  const params = paramsOf(definition);
  const [plain, whole] = [plainSettings(params, example?.params ?? {}), example?.params ?? {}].map(
    (settings) => {
      const json = { version: 1, blocks: { block: { type, ...settings } } };
      const trial = Diagram.open(json, memoryFiles(example?.files ?? {}));
      const block: BlockDescription | undefined = describeBlocks(trial, { blocks: [definition] })[
        ''
      ].block;
      return { settings, block };
    },
  );
  const portsOf = ({ block }: typeof plain) => `${block?.inputs.length} ${block?.outputs.length}`;
  const { settings, block } = portsOf(plain) === portsOf(whole) || !whole.block ? plain : whole;
  const described = { family, summary, about, aliases, params, settings };
  return { ...described, block: block ?? descriptionOf(definition, definition) };
}

/** The built-in block types, and those of your own, by name. */
export function describeBlockTypes({ blocks = [] }: Pick<CompileOptions, 'blocks'> = {}): Record<
  string,
  BlockType
> {
  const types = Object.entries({ ...library, Yours: blocks }).flatMap(([family, members]) =>
    members.map((definition) => [definition.type, typeOf(definition, family)]),
  );
  return Object.fromEntries(types);
}
