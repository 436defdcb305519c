/** Matches the names that a diagram asks for with the headings of a log. */

const UNIT = / ?(?:[([]([^([]*)[)\]]|, ?(.+)| \/ ?(.+)| in (\S+))$/;
const LONGEST_HEADING = 300;

/** NumPy and gnuplot write the header as a comment. */
export const tidied = (heading: string) =>
  heading
    .slice(0, LONGEST_HEADING)
    .normalize('NFKC')
    .replace(/^(?:#|%|\/\/)\s*(?=\S)/, '')
    .replace(/\s+/g, ' ')
    .trim();

const withoutUnit = (heading: string) => tidied(heading).replace(UNIT, '');

const folded = (heading: string) =>
  tidied(heading)
    .toLowerCase()
    .replace(/[\s_]/g, '')
    .replace(/\[(.*)\]/, '($1)');

/** From strict to loose, so that `t` and `T` stay apart in a log that has both. */
const MATCHES: readonly ((heading: string, name: string) => boolean)[] = [
  (heading, name) => tidied(heading) === tidied(name),
  (heading, name) => withoutUnit(heading) === tidied(name),
  (heading, name) => folded(heading) === folded(name),
  (heading, name) => folded(withoutUnit(heading)) === folded(name),
];

/** The columns whose headings fit `name` best. */
export function columnsNamed(headings: readonly string[], name: string): number[] {
  for (const matches of MATCHES) {
    const found = headings.flatMap((heading, i) => (matches(heading, name) ? [i] : []));
    if (found.length > 0) return found;
  }
  return [];
}
