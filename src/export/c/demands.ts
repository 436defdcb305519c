/** The code that holds parameters to what their blocks demand. */
import { braced } from '../../compiler/c/names.js';
import { groupedBy } from '../../language/order.js';
import { read } from '../../procedure/terms.js';
import type { Source } from './source.js';

/** Lines that leave the function, by what `refusal` gives, at the first demand that is not met. */
export function demanding(source: Source, refusal: (text: string) => string[]): string[] {
  const { plan, lowered } = source;
  const demands = [...groupedBy(lowered.demands, ({ holds }) => holds).values()].map(
    ([first]) => first,
  );
  if (demands.length === 0) return [];
  const met = { name: source.names.take('is_met'), size: 1, isTruth: true };
  return [
    `int ${met.name};`,
    ...demands.flatMap(({ block, holds, message }) => {
      const text = `${source.pathOf(plan.instances.indexOf(block))}: ${message}`;
      const body = source
        .statements([{ target: read(met), value: holds }])
        .filter(({ kind }) => kind !== 'note');
      return [
        ...source.lines(body.length > 1 ? [{ kind: 'block', body }] : body),
        ...braced(`if (!${met.name})`, refusal(text)),
      ];
    }),
  ];
}
