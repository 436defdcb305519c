import { library } from '../blocks/index.js';
import { jsonSchemaOf, pageOf } from '../src/model/library/reference.js';
import { builtInBlocks } from '../src/model/library/registry.js';

function blockReference(): string {
  const families = Object.entries(library);
  const index = families.map(
    ([family, members]) =>
      `| ${family} | ${members.map(({ type }) => `[${type}](#${type})`).join(', ')} |`,
  );
  const parts = [
    '# Blocks',
    'Generated from the block definitions by `npm run generate`. `loopwright blocks TYPE` ' +
      'prints one entry. Subsystems are described in [the diagram format](format.md#subsystems).',
    ['| Family | Types |', '| --- | --- |', ...index].join('\n'),
    ...families.flatMap(([family, members]) => [`## ${family}`, ...members.map(pageOf)]),
  ];
  return `${parts.join('\n\n')}\n`;
}

/** The files that follow from the block definitions, by path. */
export const generatedFiles = () => ({
  'docs/blocks.md': blockReference(),
  'schema.json': `${JSON.stringify(jsonSchemaOf(builtInBlocks), null, 1)}\n`,
});
