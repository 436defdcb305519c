/** Why a stack did not fill. A setting is advised only if it fills the stack on the same points. */
import type { Samples, Signal, StreamContext } from '../../src/block-api.js';

type Point = Samples<'regressor' | 'value' | 'purge'>;
type Settings = { readonly novelty: number; readonly scaled: boolean };

/** So many points are kept to try other settings on. Beyond that, every second one goes. */
const MOST_POINTS = 2048;
const NOVELTIES = [0.03, 0.01, 0.003, 0.001];

/** `path` is the block's, as `--set` takes it. */
function adviceOn(
  points: readonly Point[],
  settings: Settings,
  path: string,
  fills: (settings: Settings) => boolean,
): string {
  const { data } = points[0].regressor;
  const still = [...data.keys()].filter((i) =>
    points.every((each) => each.regressor.data[i] === 0),
  );
  if (still.length === data.length)
    return 'Nothing moved. Try a reference, and a first estimate of B, that are not zero.';
  if (still.length > 0)
    return `Element ${still[0]} of its regressor stayed zero. Try a reference that moves it.`;
  const lower = NOVELTIES.filter((novelty) => novelty < settings.novelty);
  const cure = [settings.novelty, ...lower]
    .flatMap((novelty) => [settings.scaled, true].map((scaled) => ({ novelty, scaled })))
    .find(fills);
  const changes = Object.entries(cure ?? {})
    .filter(([name, value]) => value !== settings[name as keyof Settings])
    .map(([name, value]) => `${path}.${name}=${value}`);
  return changes.length > 0
    ? `Try ${changes.join(' and ')}, which would have filled it in this run.`
    : 'Its signals moved too much alike. Try a reference with more steps or frequencies.';
}

export function stackReview(
  { name, warn, params }: Pick<StreamContext, 'name' | 'warn'> & { params: Settings },
  fills: (points: readonly Point[], settings: Settings) => boolean,
) {
  let points: Point[] = [];
  let [stride, looks, bestRank] = [1, 0, 0];
  return {
    see(point: Point, { rank }: { rank: Signal }) {
      bestRank = Math.max(bestRank, rank.scalar);
      if (looks > 0 && bestRank === point.regressor.size) return;
      if (looks++ % stride > 0) return;
      if (points.push(point) < MOST_POINTS) return;
      points = points.filter((_, i) => i % 2 === 0);
      stride *= 2;
    },
    end() {
      const path = name.replaceAll('/', '.');
      if (looks === 0)
        return warn(`the stack had no look in this run. Try a shorter ${path}.period.`);
      const { size } = points[0].regressor;
      if (bestRank === size) return;
      const advice = adviceOn(points, params, path, (settings) => fills(points, settings));
      warn(
        `the stack reached rank ${bestRank} of ${size} only, ` +
          `so its data leave the answer open. ${advice}`,
      );
    },
  };
}
