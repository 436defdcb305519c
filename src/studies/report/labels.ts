/** Names for saved results that tell them apart. */
import { settingText } from '../../drawing/provenance-table.js';
import type { Provenance } from '../../model/provenance.js';
import { baseName } from '../../model/used-files.js';

/** In characters. More would not fit in a legend. */
const LONGEST_LABEL = 60;

type Facts = Map<string, string>;

const factsOf = (record: object, prefix = ''): Facts =>
  new Map(Object.entries(record).map(([name, value]) => [prefix + name, settingText(value)]));

/** What was asked for comes before what followed from it. */
const ASPECTS: ((provenance: Provenance) => Facts)[] = [
  ({ set, swap, inputs }) =>
    new Map([...factsOf(swap), ...factsOf(set), ...factsOf(inputs, 'in.')]),
  ({ files }) => factsOf({ diagram: files[0]?.name ?? '' }),
  ({ simulation }) => factsOf(simulation),
  ({ loopwright }) => factsOf({ version: loopwright }),
];

const areDistinct = (labels: string[]) => new Set(labels).size === labels.length;

/** For each, those of its facts that not all share. */
function differences(all: Facts[]): string[] {
  const keys = [...new Set(all.flatMap((facts) => [...facts.keys()]))];
  const differing = keys.filter((key) => all.some((facts) => facts.get(key) !== all[0].get(key)));
  return all.map((facts) =>
    differing
      .filter((key) => facts.has(key))
      .map((key) => `${key} = ${facts.get(key)}`)
      .join(', '),
  );
}

function byProvenance(all: Provenance[]): string[] | undefined {
  let parts = all.map((): string[] => []);
  for (const aspect of ASPECTS) {
    const own = differences(all.map(aspect));
    parts = parts.map((earlier, index) => [...earlier, own[index]].filter(Boolean));
    const labels = parts.map((some) => some.join(', ') || 'default');
    if (areDistinct(labels))
      return labels.every(({ length }) => length <= LONGEST_LABEL) ? labels : undefined;
  }
  return undefined;
}

/** By what differs in their provenance, if that is short and tells all apart; else by file. */
export function labelsOf(files: readonly string[], all: (Provenance | undefined)[]): string[] {
  const known = all.filter((each) => each !== undefined);
  const labels = known.length === all.length ? byProvenance(known) : undefined;
  if (labels) return labels;
  const steps = files.map((file) => file.split(/[\\/]/));
  for (let depth = 1; steps.some(({ length }) => length >= depth); depth++) {
    const names = steps.map((each) => each.slice(-depth).join('/'));
    if (areDistinct(names)) return names;
  }
  return files.map((file, index) => `${baseName(file)} (${index + 1})`);
}
