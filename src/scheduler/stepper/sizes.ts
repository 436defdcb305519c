/** The script that follows the sizes of the states, and sets their tolerances by them. */
import { registersNamed } from '../../solvers/method.js';

/** A state is not asked to be surer than this share of what the errors of the others do to it. */
const INHERITED = 0.1;

export const SIZES = registersNamed('widest', 'youth', 'lastSeen', 'lastStep', 'longestMoment');

/**
 * `least` is the least size that a state counts as, `births` when it was last seen at zero before
 * it had ever moved, and `slopeBlur` how uncertain the other states leave its slope.
 */
export const SIZE_VECTORS = ['atol', 'peaks', 'least', 'births', 'promises', 'slopeBlur'] as const;

/** For a state that has never been as large as 1. `peaks` is still without its present `height`. */
const tighten = (now: string) => `
  age = ${now} - births
  if hasStepped {
    promises = 0
    # A state that has just left zero grows as a power of its age, and soon dwarfs its early
    # errors. It counts as the size that it is heading for.
    if age < youth && height > peaks {
      power = peaks > 0 ? log(height/peaks)/log(age/(lastSeen - births)) : 1
      promises = height*exp(power*log(youth/age))
    }
  }
  own = height > peaks ? height : peaks
  if own == 0 {
    births = ${now}
  }
  own = own > least ? own : least
  own = widest*(promises > own ? promises : own)
  inherited = ${INHERITED}*moment*slopeBlur
  own = inherited > own ? inherited : own
  atol = own < widest ? own : widest`;

/** A tangent need only be exact against its range, so with `hasTangents` it gets `leeway` of that. */
export const seeing = (now: string, states: string, hasTangents: boolean) => `
  # How long an error in a slope has to add up.
  moment = lastStep < longestMoment ? lastStep : longestMoment
  hasStepped = ${now} > lastSeen
  each ${states} {
    height = abs(${states})
    if peaks >= 1 || least >= 1 {
      atol = widest
    } else {
      ${tighten(now)}
    }
    if height > peaks {
      peaks = height
    }
    ${hasTangents ? 'atol = atol + leeway*peaks' : ''}
  }
  lastSeen = ${now}`;
