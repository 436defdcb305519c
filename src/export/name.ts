/** The name of the exported files, and of all in them. */
import { identifierOf, isIdentifier } from '../compiler/c/names.js';
import type { Diagram } from '../diagram/diagram.js';
import { errorAt } from '../diagram/faults.js';
import { quoted } from '../language/wording.js';
import { flagAt } from './subject.js';

/**
 * As files, these would hide a header that the code includes; as a prefix, clash with its names.
 */
const TAKEN_NAMES =
  /^(math|string|std\w*|float|limits|features|size|ptrdiff|wchar|double|u?int\d+|fmi\d\w*)$/i;

export function nameOf(
  { name, block }: { name?: string; block?: string },
  diagram: Diagram,
): string {
  const isGood = (text: string) =>
    isIdentifier(text) && isIdentifier(`${text.toUpperCase()}_OK`) && !TAKEN_NAMES.test(text);
  if (name !== undefined && !isGood(name))
    throw errorAt(
      flagAt('--name'),
      `${quoted(name)} cannot name C code. Use letters, digits and _, a letter first, and no word that C has.`,
    );
  const file = diagram.sheet.place.source.name.replace(/^.*[\\/]|\.json$/g, '');
  const own = name ?? identifierOf(block?.split(/[./]/).at(-1) || file);
  return isGood(own) ? own : `my_${own}`;
}

/** With _t, each is a type in other headers of C or POSIX. */
const TYPES_ELSEWHERE =
  /^(pid|time|timer|clock|key|mode|id|dev|off|uid|gid|div|locale|stack|speed)$/;

export function clashesOf(name: string): string[] {
  if (!TYPES_ELSEWHERE.test(name)) return [];
  return [
    `system headers have a ${name}_t too, so a file that includes one of them and ${name}.h ` +
      'will not compile. Choose another name with --name.',
  ];
}
