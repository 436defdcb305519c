/**
 * The rules by which a memory stack chooses what to keep, as parts of its step. Each sets
 * `isTaken`. The first `kept` columns are in use, and `seen` is the regressor in the `units` that
 * it is judged in. `basis` spans those columns, unless it `isStale`.
 */

/** Below this share of the largest singular value, least squares would return rounding noise. */
export const NEGLIGIBLE = 'max(1e-11, 30*eps)';

export const rankOf = (singularValues: string) =>
  `sum(${singularValues} > ${NEGLIGIBLE}*${singularValues}[0])`;

/** A second pass removes what rounding left of the first. */
const OUTSIDE = `
  for pass in 0:2
    rest = rest - basis*(basis'*rest)
  end`;

const WIDENS_SPAN = `
  # Is it further from the span of those kept than novelty times its norm?
  if isStale
    basis = 0
    found = 0
    for j in 0:room
      if j < kept && found < n
        rest = regressors[:, j]./units
        least = ${NEGLIGIBLE}*norm(rest)
        ${OUTSIDE}
        if norm(rest) > least
          basis[:, found] = rest/norm(rest)
          found = found + 1
        end
      end
    end
    isStale = 0
  end
  rest = seen
  ${OUTSIDE}
  isTaken = norm(rest) > max(novelty, ${NEGLIGIBLE})*norm(seen)`;

/** Chowdhary and Johnson's test. */
const IS_NOVEL = `
  # Is it far enough from the last point kept?
  isTaken = kept > 0 && norm(seen) > 0 &&
    norm(seen - regressors[:, kept - 1]./units) > novelty*norm(seen)
  if !isTaken
    ${WIDENS_SPAN}
  end`;

const APPEND = `
  if isTaken
    regressors[:, kept] = regressor
    values[:, kept] = value
    kept = kept + 1
  end`;

const dropping = (column: string) => `
  for j in 0:room - 1
    if j >= ${column}
      regressors[:, j] = regressors[:, j + 1]
      values[:, j] = values[:, j + 1]
    end
  end
  kept = kept - 1`;

const maximising = `
  ${IS_NOVEL}
  if isTaken && kept == room
    # Try it in the place of each point, after the stack as it is.
    best = [-1; 0; 0]
    for j in 0:room + 1
      trial = regressors./(units*ones(1, room))
      if j > 0
        trial[:, j - 1] = seen
      end
      spread = svd(trial)
      found = ${rankOf('spread')}
      least = found > 0 ? spread[found - 1] : 0
      if found > best[0] || (found == best[0] && least > best[1])
        best = [found; least; j]
      end
    end
    isTaken = best[2] > 0
    if isTaken
      ${dropping('best[2] - 1')}
    end
  end
  ${APPEND}`;

const accumulating = `
  isTaken = any(regressor)
  if isTaken
    # Rotate it into a triangle that has the sums of all the points ever offered.
    retention = exp(-forgetting*elapsed)
    rest = regressor
    restValue = value
    for i in 0:n
      old = sqrt(retention)*regressors[:, i]
      oldValue = sqrt(retention)*values[:, i]
      length = norm([old[i]; rest[i]])
      cosine = length > 0 ? old[i]/length : 1
      sine = length > 0 ? rest[i]/length : 0
      regressors[:, i] = cosine*old + sine*rest
      values[:, i] = cosine*oldValue + sine*restValue
      rest = cosine*rest - sine*old
      restValue = cosine*restValue - sine*oldValue
      rest[i] = 0
    end
    squares = retention*squares + value*value'
    count = retention*count + 1
    kept = n
  end`;

export const POLICIES = {
  'full-rank': `
    if kept < n
      ${WIDENS_SPAN}
    end
    ${APPEND}`,
  static: `
    if kept < room
      ${IS_NOVEL}
    end
    ${APPEND}`,
  cyclic: `
    ${IS_NOVEL}
    if isTaken && kept == room
      ${dropping('0')}
    end
    ${APPEND}`,
  maximising,
  accumulating,
};
