import { defineStepBlock, rounded } from '../../src/block-api.js';
import { CORRELATION, firstGains, LOOK, looking, peakOf, rateParam } from './model.js';

/** Gains are trusted below this doubt. */
const TRUST = 0.1;
/** A change is a surprise of this many standard errors, and of a share of the signals besides. */
const SURPRISE = { errors: 5, share: 0.04 };
/** In units of 1/rate: how long the size of the signals, and a raised threshold, are remembered. */
const LIFETIME = { size: 30, threshold: 100 };

export const changeWatch = defineStepBlock({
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
  keeps: { peak: 'zeros(len(v))', share: SURPRISE.share, isArmed: 0 },
  step: `
    ${peakOf('peak', ['v', 'r'], LIFETIME.size)}
    error = noise*hypot(1, ${CORRELATION}*leverage)
    share = share + (${SURPRISE.share} - share)*${LOOK}/${LIFETIME.threshold}
    changed = isArmed && surprise > ${SURPRISE.errors}*error + share*norm(metric*peak)
    if changed
      announce change
      share = 2*share
      isArmed = 0
      prior = K
    else
      unknowns = rows(K) + 2*cols(K) + 1
      isArmed = isArmed || (doubt < ${TRUST} && count > 2*unknowns)
      trusted = trusted || isArmed
    end`,
  review({ warn }) {
    let [wasTrusted, least] = [false, Infinity];
    return {
      see({ doubt }, { trusted }) {
        wasTrusted = trusted.isTrue;
        least = Math.min(least, doubt.scalar);
      },
      end() {
        if (wasTrusted) return;
        warn(
          `the gains were never sure to ${100 * TRUST}%, but at best to ${rounded(100 * least, 2)}%. ` +
            `Either the reference hardly stood above the noise, or the plant has dynamics that ` +
            `its measured signals do not show.`,
        );
      },
    };
  },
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
