/** What the files say of themselves. */
import { version } from '../../../package.json';
import { braced, comment } from '../../compiler/c/names.js';
import { sampleText } from '../../drawing/sample-text.js';
import { headingOf, instancesOf } from '../../diagram/instance.js';
import { toSample } from '../../language/value.js';
import { STATUSES, type Source } from './source.js';

export function titleOf({ top }: Source['lowered']): string {
  return top.interior
    ? headingOf(top).title.replace(/^.*[\\/](?=[^\s]*\.json$)/, '')
    : `The block ${top.path}`;
}

export const headOf = (source: Source, ...more: string[]) =>
  comment(
    titleOf(source.lowered),
    '',
    `Written by Loopwright ${version} from a diagram. This code is yours, with no conditions.`,
    ...more,
  );

/** Each block, as some leave no code of their own. */
export function blockListOf(source: Source): string[] {
  const { plan, lowered } = source;
  const owners = new Map(plan.instances.map((instance, owner) => [instance, owner]));
  const notes = new Map(
    instancesOf(lowered.top).flatMap(({ interior }) =>
      [...(interior?.blocks ?? [])].map(
        ([name, block]) => [block, interior?.sheet.json.blocks[name]?.note] as const,
      ),
    ),
  );
  const lines = instancesOf(lowered.top).flatMap((block) => {
    const name = source.noteOf(owners.get(block) as number);
    const about = notes.get(block) ?? block.definition?.summary ?? headingOf(block).description;
    return name ? `- ${name}${about ? `: ${about}` : ''}` : [];
  });
  return lines.length > 0 ? ['', 'The blocks:', ...lines] : [];
}

export function constantsOf({ lowered: { parameters } }: Source): string[] {
  const lines = parameters.flatMap(({ name, kind, numbers, reason }) => {
    if (kind === 'free') return [];
    const value =
      numbers.data.length > 36 ? '' : ` = ${sampleText(toSample(numbers, numbers.data))}`;
    return kind === 'derived'
      ? `- ${name} follows from the others.`
      : `- ${name}${value} is constant: ${reason}.`;
  });
  return lines.length > 0 ? ['', 'Parameters that cannot be set:', ...lines] : [];
}

export const typesOf = (source: Source) => [
  `typedef ${source.precision} ${source.name}_real;`,
  '',
  ...braced(
    'enum',
    Object.entries(STATUSES).map(
      ([name, about], i, { length }) =>
        `${source.macro(name)} = ${i}${i < length - 1 ? ',' : ''} ${comment(about)}`,
    ),
    ';',
  ),
  '',
  ...braced('typedef struct', source.model.lines(), ` ${source.name}_t;`),
];
