/** A drawing laid out and routed. Reports, exports and the studio all show this. */
import { quiet, terminalBody } from './body.js';
import type { Drawing, Point } from './content.js';
import { around, grown, shifted, snapped, spotAt, type Rectangle } from './geometry.js';
import type { Input, Pin } from './glyph.js';
import { words } from './lettering.js';
import { mark, moved, type Mark } from './marks.js';
import { linesOf, type Part, type Target } from './netlist.js';
import { boxOf, extentOf, placementOf, type Placed } from './placement.js';
import { routesOf, type Request, type Route } from './router.js';
import { arrow } from './shapes.js';

export interface Wire extends Route {
  /** Its place among the drawing's wires. One to a terminal or a flag has none. */
  index?: number;
  /** Its source, as `block.port`. */
  signal: string;
  isFeedback: boolean;
  isStub: boolean;
  hasArrow: boolean;
}

export interface Picture {
  placed: Placed[];
  wires: Wire[];
  /** What lies under the blocks: the frames of groups, and the outputs that are formulas. */
  backdrop: Mark[];
  bounds: Rectangle;
}

const plus = ([x, y]: Point, [dx, dy]: Point): Point => [x + dx, y + dy];
const pinOn = ({ at }: Placed, pin: Pin): Pin => ({ ...pin, at: plus(at, pin.at) });

/** Its edges lie between the lines of the grid, so that no wire runs along one. */
function frameOf(label: string, members: readonly Placed[]) {
  const inner = grown(around(members.map(extentOf)), 6);
  const title = words(label, 12, 400);
  const [x, y] = [inner.x - 5, inner.y - 21].map((edge) => snapped(edge - 5) + 5);
  const right = Math.max(inner.x + inner.width, x + title.width + 16);
  const [width, height] = [snapped(right - x + 4), snapped(inner.y + inner.height - y + 4)];
  const look = { class: 'frame', fill: '#f6f8fb', stroke: '#b6c1cf', 'stroke-dasharray': '5 3' };
  const marks = [
    mark('rect', { ...look, width, height, rx: 8 }),
    moved(8, 5, [quiet(title.marks, 'label')]),
  ];
  return {
    box: { x, y, width, height },
    text: { x: x + 8, y: y + 5, width: title.width, height: title.height },
    mark: moved(x, y, marks, 'group'),
  };
}

/** The outputs of a subsystem that no single wire gives, in rows under the rest. */
function formulasOf({ outputs = [], isSubsystem }: Drawing, under: Rectangle) {
  const right = under.x + Math.max(under.width, 400);
  let [x, y] = [under.x, under.y + under.height + 6];
  return outputs
    .filter(({ port }) => isSubsystem && !port)
    .map(({ name, written }) => {
      const pill = terminalBody(name);
      const text = words(written === name ? 'is a parameter' : `= ${written}`, 11, 420);
      const width = pill.width + 5 + text.width;
      if (x > under.x && x + width > right) [x, y] = [under.x, y + 24];
      const box = { x, y, width, height: pill.height };
      x += width + 24;
      const marks = [...pill.draw(false).marks, moved(pill.width + 5, 3.5, [quiet(text.marks)])];
      return { box, mark: moved(box.x, box.y, marks, 'terminal') };
    });
}

function wiresOf(placed: readonly Placed[], titles: Rectangle[], isQuick: boolean): Wire[] {
  const byPart = new Map(placed.map((each) => [each.part, each]));
  const placeOf = (part: Part) => byPart.get(part) as Placed;
  const inputOf = ({ part, port }: Target) =>
    placeOf(part).inputs.find((each) => each.port === port) as Input;
  const wires: Wire[] = [];
  const signals = placed.flatMap((source) =>
    source.part.nets.map((net, i) => {
      const { tip, lead } = source.outputs[i];
      const from = pinOn(source, source.outputs[i]);
      const like = { signal: net.id, isFeedback: false, isStub: false, hasArrow: true };
      const ends = linesOf(net).map((target) => {
        const to = placeOf(target.part);
        const pin = pinOn(to, inputOf(target));
        const isFeedback = source.isFlipped || to.isFlipped || pin.at[0] < from.at[0];
        const floor = pin.at[0] < from.at[0] ? Math.max(from.at[1], pin.at[1]) : undefined;
        return { pin: { ...pin, floor }, wire: { ...like, index: target.wire, isFeedback } };
      });
      for (const target of net.targets.filter(({ isStub }) => isStub)) {
        const [{ at }, input] = [placeOf(target.part), inputOf(target)];
        const [start, end] = [
          input.stub ?? input.at,
          plus(input.at, [-input.way[0] * input.inset, -input.way[1] * input.inset]),
        ];
        const corners: Point[] =
          input.way[1] === 0 ? [start, end] : [start, [end[0], start[1]], end];
        wires.push({
          ...like,
          index: target.wire,
          isStub: true,
          corners: corners.map((each) => plus(at, each)),
        });
      }
      const tipped = tip
        ? [
            {
              pin: pinOn(source, tip),
              wire: { ...like, hasArrow: tip.hasArrow, isStub: !tip.hasArrow },
            },
          ]
        : [];
      return { from, lead, ends: [...tipped, ...ends] };
    }),
  );
  const live = signals.filter(({ ends }) => ends.length > 0);
  const requests = live.map(({ from, lead, ends }): Request => ({
    from,
    lead,
    to: ends.map(({ pin }) => pin),
  }));
  const stubs = wires.map(({ corners }) => around(corners.map(spotAt)));
  const texts = [
    ...titles,
    ...stubs,
    ...placed.flatMap(({ covers, at }) => covers.map((box) => shifted(box, at))),
  ];
  const routes = routesOf(requests, { bodies: placed.map(boxOf), texts }, isQuick);
  return [
    ...live.flatMap(({ ends }, i) => ends.map(({ wire }, k) => ({ ...wire, ...routes[i][k] }))),
    ...wires,
  ];
}

export function pictureOf(drawing: Drawing, isQuick = false): Picture {
  const placed = placementOf(drawing);
  const frames = Object.entries(drawing.hints?.groups ?? {}).flatMap(([label, names]) => {
    const members = placed.filter(({ part }) => names.includes(part.id));
    return members.length > 0 ? frameOf(label, members) : [];
  });
  const wires = wiresOf(
    placed,
    frames.map(({ text }) => text),
    isQuick,
  );
  const drawn = around([
    ...placed.map(extentOf),
    ...frames.map(({ box }) => box),
    ...wires.flatMap(({ corners }) => corners.map(spotAt)),
  ]);
  const formulas = formulasOf(drawing, drawn);
  const backdrop = [...frames, ...formulas].map((each) => each.mark);
  return { placed, wires, backdrop, bounds: around([drawn, ...formulas.map(({ box }) => box)]) };
}

/** The line stops short of an arrow's tip, which it would blunt. */
export function lineOf({ corners, hasArrow }: Wire): string {
  const [[fromX, fromY], [x, y]] = corners.slice(-2);
  const back = hasArrow ? 6 : 0;
  const end = [x - back * Math.sign(x - fromX), y - back * Math.sign(y - fromY)];
  return `M${[...corners.slice(0, -1), end].join('L')}`;
}

/** Its arrowhead, and the dot where it branches. */
export const ornamentsOf = ({ corners, hasArrow, junction }: Wire): Mark[] => [
  ...(hasArrow ? [arrow(corners[corners.length - 2], corners[corners.length - 1])] : []),
  ...(junction ? [mark('circle', { class: 'dot', cx: junction[0], cy: junction[1], r: 2.8 })] : []),
];
