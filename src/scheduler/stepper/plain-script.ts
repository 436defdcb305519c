/**
 * The script that takes plain steps, one after another: steps in which no guard comes near an edge,
 * every measured signal is smooth, and nothing but a tick is due at the end. It leaves the first
 * other step untaken. Each step gives the very bits that `Run.step` would.
 */
import { registersNamed } from '../../solvers/method.js';
import type { Method } from '../../solvers/ode.js';
import { gridNamed, passIn, timeIn, toleranceIn } from '../../solvers/time.js';
import { FAINT } from '../crossings/scanner.js';
import { NODES, SMOOTH } from '../outlet.js';
import { seeing } from './sizes.js';

/**
 * `barrier` is the next time that needs JavaScript. `rowSpan` is how far rows may lie ahead.
 * `rowList` is the place of their times, or 0 if they fall on the grid.
 */
export const PLAIN = registersNamed(
  ...(['start', 'barrier', 'longestStep', 'rowSpan', 'window', 'longestPiece'] as const),
  ...(['rowsUsed', 'piecesUsed', 'lastInstant', 'rowTolerance', 'rowList'] as const),
  ...gridNamed('row'),
);

/** What the script needs to know of a diagram. */
export interface Outline {
  readonly method: Method;
  /** Those whose ticks are plain. */
  readonly clocks: number;
  readonly guards: number;
  readonly measures: number;
  readonly hasLinearMeasures: boolean;
  readonly hasLatches: boolean;
  readonly hasTangents: boolean;
  readonly needsSizes: boolean;
  /** Whether `longestStep` is finite. */
  readonly isBounded: boolean;
  /** Of a row and of a piece, and how much of each buffer is filled before it is handed over. */
  readonly widths: { readonly rows: number; readonly pieces: number };
  readonly room: { readonly rows: number; readonly pieces: number };
}

const when = (isNeeded: unknown, text: string) => (isNeeded ? text : '');
const forEach = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join('\n');

const rowTimeAt = (index: string) =>
  `rowList > 0 ? memory[rowList + ${index}] : ${timeIn('row', index)}`;

const stateAt = ({ method }: Outline, time: string) => `
  if ${time} == end {
    between = next
  } else {
    if ${time} == t {
      between = x
    } else {
      part = (${time} - t)/h
      ${method.dense('x')}
    }
  }`;

/** Clear of all that would make the scanner doubt, or a guard count as being on its edge. */
const checkGuards = (outline: Outline) => `
  if t + 1.1*window < end {
    leave
  }
  sample = 0
  while sample <= 4 {
    at = sample == 4 ? end : t + h*sample/4
    ${stateAt(outline, 'at')}
    ${forEach(4, (i) => `g${i} = g${i + 1}`)}
    g4 = guards(at, between)
    sample += 1
  }
  each g0 {
    first = g0 - 2*g1 + g2
    second = g1 - 2*g2 + g3
    third = g2 - 2*g3 + g4
    twist = max(abs(second - first), abs(third - second))
    rise = abs(g4 - g0)
    margin = min(min(g0, g1, g2, g3, g4) - low, high - max(g0, g1, g2, g3, g4))
    isClear = margin > abs(first) + abs(second) + abs(third) + 2*twist + 1e-3*rise
    if !(isClear && (twist <= ${FAINT}*margin || twist <= rise/2)) {
      leave
    }
  }`;

/** The test is that of `Quartic.isSmooth`, with room for other rounding. */
const CHECK_SMOOTH = `
  each m0 {
    even = (m0 - m2 + (m4 - m2))/2
    odd = (m4 - m0)/2
    rough = abs(even - (m1 - m2 + (m3 - m2))*7/6) + abs(odd - (m3 - m1)/${2 * NODES[3]})/32
    if !(rough <= ${SMOOTH.share}*(abs(even) + abs(odd)) + ${SMOOTH.rounding}*abs(m2)) {
      leave
    }
  }`;

const CHECK_FINITE = `
  each m4 {
    if !(abs(m4) < inf) {
      leave
    }
  }`;

const samplePiece = (outline: Outline) => `
  if h > longestPiece {
    leave
  }
  pieces[piecesUsed] = t
  pieces[piecesUsed + 1] = end
  # Unless a tick came between, a step begins where the last one ended.
  node = isJoined
  if isJoined {
    pieces[piecesUsed + 2] = m4
  }
  while node < ${NODES.length} {
    s = ${NODES.map((s, i) => `node == ${i} ? ${s} : `).join('')}0
    at = s == 1 ? end : t + h*(s + 1)/2
    ${stateAt(outline, 'at')}
    ${forEach(4, (i) => `m${i} = m${i + 1}`)}
    m4 = measures(at, between)
    pieces[piecesUsed + 2 + node*${outline.measures}] = m4
    node += 1
  }
  ${outline.hasLinearMeasures ? CHECK_FINITE : CHECK_SMOOTH}`;

const rowsWithin = (outline: Outline) => `
  used = rowsUsed
  rowIndex = row.index
  rowTime = row.next
  if rowTime < end - slack {
    if end > rowTime + rowSpan {
      leave
    }
    while rowTime < end - slack {
      if used >= ${outline.room.rows} {
        leave
      }
      ${stateAt(outline, 'rowTime')}
      logged = signals(rowTime, between)
      rows[used] = logged
      used += ${outline.widths.rows}
      rowIndex += 1
      rowTime = ${rowTimeAt('rowIndex')}
    }
  }`;

/** Steps 2, 4 and 6 of an instant in docs/time.md. If more would follow, the outputs go back. */
const tick = ({ clocks, guards, method }: Outline) => `
  ${forEach(clocks, (i) => `clock${i}.isDue = ${clocks > 1 ? `clock${i}.next <= end + tolerance` : 1}`)}
  ${when(method.carried, 'each watched {\n wasWatched = watched \n}')}
  ticked = ticks(end, next)
  zero = 0
  zero += 0*ticked
  each outputs {
    kept = outputs
    outputs = held == kept ? kept : held
  }
  hold(end, next)
  ${when(
    guards,
    `g4 = guards(end, next)
    each g4 {
      zero += !(g4 > low && g4 < high)
    }`,
  )}
  if zero != 0 {
    outputs = kept
    leave
  }
  ${forEach(
    clocks,
    (i) => `
      if ${clocks > 1 ? `clock${i}.isDue` : 1} {
        each states${i} {
          states${i} = updated${i} == states${i} ? states${i} : updated${i}
        }
        ${passIn(`clock${i}`)}
      }`,
  )}
  ${when(method.carried, 'each watched {\n hasJumped += wasWatched != watched \n}')}
  lastInstant = end`;

const rowAtEnd = ({ hasLatches, widths }: Outline) => `
  if row.next <= t + slack {
    logged = signals(t, x)
    ${when(
      hasLatches,
      `zero = 0
      zero += 0*logged
      # The comparisons may fill such a gap.
      if zero != 0 {
        leave
      }`,
    )}
    rows[rowsUsed] = logged
    rowsUsed += ${widths.rows}
    row.index += 1
    row.next = ${rowTimeAt('row.index')}
  }`;

const BOUND = `
  bound = t + longestStep
  limit = bound + (bound - t)*0.001 < due ? bound : due`;

/** Takes `most` steps at most, and gives their count. */
export function plainScript(outline: Outline): string {
  const { method, clocks, guards, measures, needsSizes, widths, room } = outline;
  const carried = `x ${method.carried?.slopes ?? ''}`.trim();
  const isTick = clocks > 0 ? 'due <= end + tolerance' : 0;
  const hasRoom = `rowsUsed < ${room.rows} ${when(measures, `&& piecesUsed < ${room.pieces}`)}`;
  const derive = (slope: string, t: string, x: string) => `${slope} = derivatives(${t}, ${x})`;
  return `
    load ${carried}
    count = 0
    ${when(measures, 'isJoined = 0')}
    tolerance = ${toleranceIn('t')}
    block {
      while count < most && ${hasRoom} && ${method.isReady} {
        due = barrier
        ${forEach(clocks, (i) => `due = clock${i}.next < due ? clock${i}.next : due`)}
        limit = due
        ${when(outline.isBounded, BOUND)}
        ${method.attempt(derive, 'leave')}
        tolerance = ${toleranceIn('end')}
        if end + 4*tolerance >= barrier ${when(needsSizes, '|| rejections > 2')} {
          leave
        }
        slack = ${isTick} ? tolerance : 0
        ${when(guards, checkGuards(outline))}
        ${when(measures, samplePiece(outline))}
        ${rowsWithin(outline)}
        hasJumped = 0
        if ${isTick} {
          ${when(clocks, tick(outline))}
        }

        ${method.accept}
        ${when(method.carried, `if hasJumped {\n ${method.carried?.drop} \n}`)}
        ${when(guards, 'window = max(window, 2*h)')}
        ${when(measures, `piecesUsed += ${widths.pieces}\n isJoined = !(${isTick})`)}
        ${when(needsSizes, `lastStep = h\n ${seeing('end', 'next', outline.hasTangents)}`)}
        t = end
        x = next
        count += 1
        rejected += rejections
        rowsUsed = used
        row.index = rowIndex
        row.next = rowTime
        rowTolerance = slack
        ${rowAtEnd(outline)}
      }
    }
    steps += count
    save ${carried}
    return count`;
}
