/** What a user should know before trusting the values of a fit. */
import { listed, rounded } from '../../language/wording.js';
import type { Point } from './objective.js';
import type { Fit } from './result.js';

const NEARLY_TIED = 0.999;
/** Above this, and above what chance gives, neighbouring errors count as alike. */
const COLOURED = 0.5;

type Findings = Pick<Fit, 'values' | 'correlations' | 'inseparable' | 'onBound' | 'logs'>;

export function doubtsAbout(found: Findings, { cost, blur }: Point): string[] {
  const { values, correlations, inseparable, onBound, logs } = found;
  const names = Object.keys(values);
  const tied = names.flatMap((a, i) =>
    names.slice(0, i).flatMap((b, j) => {
      const correlation = correlations[i][j];
      if (!(Math.abs(correlation) > NEARLY_TIED)) return [];
      return `the data hardly tell ${b} from ${a}: their correlation is ${rounded(correlation, 5)}`;
    }),
  );
  const coloured = logs.flatMap(({ outputs, isHeldOut }) =>
    Object.entries(isHeldOut || cost < 1e4 * blur ** 2 ? {} : outputs).flatMap(
      ([name, { autocorrelation, t }]) =>
        autocorrelation[1] > Math.max(COLOURED, 3 / Math.sqrt(t.length)) ? name : [],
    ),
  );
  const segment = logs.find((log) => log.segment)?.segment;
  return [
    ...inseparable.map((group) =>
      group.length === 1
        ? `${group[0]} has no effect on what is matched, so the data say nothing of it`
        : `the data cannot tell ${listed(group, 20)} apart: other values fit as well. Fix one of them.`,
    ),
    ...onBound.map((name) => `${name} ended on its bound, ${rounded(values[name])}`),
    ...tied,
    coloured.length > 0 &&
      `the errors in ${listed(new Set(coloured))} are not white noise, so the model lacks ` +
        `something, and the values are less sure than their standard errors say`,
    segment !== undefined &&
      `the log was followed in segments of ${rounded(segment, 3)}, each from the states that ` +
        `suit it best, as an unstable plant needs`,
  ].filter((doubt) => doubt !== false);
}
