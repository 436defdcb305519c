import { defer, map, tap } from 'rxjs';
import { defineStreamBlock, rounded } from '../../src/block-api.js';
import { CORRELATION, firstGains, LOOK, looking, Peak, rateParam } from './model.js';

/** Gains are trusted below this doubt. */
const TRUST = 0.1;
/** A change is a surprise of this many standard errors, and of a share of the signals besides. */
const SURPRISE = { errors: 5, share: 0.04 };
/** In units of 1/rate: how long the size of the signals, and a raised threshold, are remembered. */
const LIFETIME = { size: 30, threshold: 100 };

export const changeWatch = defineStreamBlock({
  type: 'change-watch',
  learns: true,
  summary: 'Says when a fit can be trusted, and when the plant has changed under it.',
  about: `\`trusted\` turns 1 for good when \`doubt\` first falls below ${TRUST}. \`changed\` is 1 for one look
when a trusted fit is badly surprised, and \`prior\`, at first K0, then takes the gains K. Each change
doubles for a while the share of the signals that the next must reach, so that a nonlinear plant
does not start over for ever. It warns if the gains were never trusted.`,
  params: { rate: rateParam, K0: firstGains },
  inputs: ['surprise', 'leverage', 'noise', 'doubt', 'count', 'v', 'r', 'metric', 'K'],
  sizes: {
    ...{ surprise: '1', leverage: '1', noise: '1', doubt: '1', count: '1' },
    ...{ v: 'cols(metric)', r: 'cols(metric)', K0: 'len(K0) == 1 ? 1 : size(K)' },
  },
  requires: { 'len(K0) > 1 || K0[0] == 0': 'K0 must be 0, or the whole of [Kx; Kr]' },
  outputs: { trusted: 0, changed: 0, prior: 'K0 + zeros(size(K))' },
  announces: ['change'],
  on: looking,
  stream: (samples, { announce, warn }) =>
    defer(() => {
      const sizes = new Peak(LIFETIME.size);
      let [share, isArmed, trusted, least] = [SURPRISE.share, false, false, Infinity];
      const warnIfUnsure = () =>
        trusted ||
        warn(
          `the gains were never sure to ${100 * TRUST}%, but at best to ${rounded(100 * least, 2)}%. ` +
            `Either the reference hardly stood above the noise, or the plant has dynamics that ` +
            `its measured signals do not show.`,
        );
      return samples.pipe(
        map(({ surprise, leverage, noise, doubt, count, v, r, metric, K }) => {
          const size = sizes.see(metric, v, r);
          const error = noise.scalar * Math.hypot(1, CORRELATION * leverage.scalar);
          share += ((SURPRISE.share - share) * LOOK) / LIFETIME.threshold;
          if (isArmed && surprise.scalar > SURPRISE.errors * error + share * size) {
            announce('change');
            [share, isArmed] = [2 * share, false];
            return { changed: 1, prior: K };
          }
          const unknowns = K.rows + 2 * K.columns + 1;
          least = Math.min(least, doubt.scalar);
          isArmed ||= doubt.scalar < TRUST && count.scalar > 2 * unknowns;
          trusted ||= isArmed;
          return { changed: 0, trusted };
        }),
        tap({ complete: warnIfUnsure }),
      );
    }),
  example: {
    inputs: {
      surprise: 't < 5 ? 0.01 : 1',
      leverage: '0.1',
      noise: '0.01',
      doubt: 't < 5 ? exp(-t) : 1',
      count: '20*t',
      v: '1',
      r: '1',
      metric: '1',
      K: '[-2; 1]',
    },
  },
});
