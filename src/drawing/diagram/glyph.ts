/** A part as it is drawn: its body, its ports, and the names and terminals round it. */
import { labelOf, PITCH, quiet, terminalBody, type Body, type Drawn } from './body.js';
import type { Point } from './content.js';
import { around, GRID, roundedUp, spotAt, type Rectangle } from './geometry.js';
import { mark, moved, type Mark, type Stencil } from './marks.js';
import { linesOf, type Net, type Part, type Target } from './netlist.js';
import type { Posture } from './posture.js';
import * as shapes from './shapes.js';

/** Where a wire ends. `way` leads from there away from the symbol. */
export interface Pin {
  at: Point;
  way: Point;
  /** How far beyond `at` the outline lies, as that of a circle does. */
  inset: number;
}

export interface Input extends Pin {
  port: string;
  /** Where the wire of a stub begins. */
  stub?: Point;
  /** Where its sign is. */
  sign?: Point;
}

export interface Output extends Pin {
  port: string;
  /** How far its wire should run straight, under its name. */
  lead: number;
  /** The terminal or flag that its signal also runs to. */
  tip?: Pin & { hasArrow: boolean };
}

/** All points are from its top left corner. */
export interface Glyph extends Drawn {
  part: Part;
  shape: Body['shape'];
  width: number;
  height: number;
  isFlipped: boolean;
  inputs: Input[];
  outputs: Output[];
  /** What is written outside its body. */
  covers: Rectangle[];
  extent: Rectangle;
}

export interface Setting {
  isSubsystem: boolean;
  feedsBack(target: Target): boolean;
  /** Whether a name may stand there. Where blocks are crowded, it is left out. */
  isFree?(box: Rectangle): boolean;
}

/**
 * Ports are centred. In a row of tall blocks that would make a staircase, so theirs begin on top.
 */
export const portHeight = (height: number, index: number, count: number) =>
  (height > 5 * PITCH && count > 1 ? PITCH / 2 : (height - (count - 1) * PITCH) / 2) +
  index * PITCH;

/** It draws as if facing right, and mirrors what it places if not. */
class Drafter {
  readonly marks: Mark[] = [];
  readonly covers: Rectangle[] = [];
  private raisedTerminals = 0;

  constructor(
    private readonly part: Part,
    private readonly body: Body,
    private readonly isFlipped: boolean,
    private readonly setting: Setting,
  ) {}

  input({ port, target, side }: Posture['inputs'][number], index: number, count: number): Input {
    const { shape, width, height, inputLabels } = this.body;
    const isRound = shape === 'circle';
    const way: Point = side === 'back' ? [-1, 0] : [0, side === 'top' ? -1 : 1];
    const [x, y] = isRound
      ? way.map((step) => ((1 + step) * width) / 2)
      : [0, portHeight(height, index, count)];
    const label = inputLabels.get(port);
    const { block } = this.part;
    const which = block.look?.signs?.[block.inputs.indexOf(port)];
    const sign =
      which && (isRound ? this.point(20 + 7.5 * way[0], 20 + 7.5 * way[1]) : this.point(9, y));
    if (sign && isRound) this.marks.push(moved(...sign, [shapes.sign(which)]));
    if (label)
      this.marks.push(
        which ? this.placed(label, 5, y) : quiet([this.placed(label, 5, y)], 'input'),
      );
    const input = {
      port,
      ...this.pin(x, y, way, isRound ? width / 2 - shapes.RADIUS : 0),
      sign: sign || undefined,
    };
    if (!target?.isStub) return input;
    const [tipX, tipY] =
      side === 'back' ? [isRound ? -GRID : -12, y] : [x - GRID, y + GRID * way[1]];
    const flag = this.flag(target.net.name as string);
    this.cover(flag, tipX - flag.width, tipY);
    return { ...input, stub: this.point(tipX, tipY) };
  }

  output(net: Net, index: number): Output {
    const { shape, width, height, outputLabels } = this.body;
    const y = portHeight(height, index, this.part.nets.length);
    const inside = outputLabels.get(net.port);
    if (inside)
      this.marks.push(quiet([this.placed(inside, width - 5 - inside.width, y)], 'output'));
    const pin = this.pin(width, y, [1, 0], shape === 'circle' ? width / 2 - shapes.RADIUS : 0);
    return { port: net.port, ...pin, ...this.beyond(net, y) };
  }

  /** What stands after an output: its terminal, its flag, or the name on its wire. */
  private beyond(net: Net, y: number): Pick<Output, 'lead' | 'tip'> {
    const { isSubsystem, feedsBack, isFree = () => true } = this.setting;
    const [lines, name] = [linesOf(net), net.name ?? ''];
    const goesOn = lines.some((target) => this.isFlipped || !feedsBack(target));
    const reach = this.body.width + (lines.length > 0 ? 50 : 30);
    const hasRoom =
      isSubsystem || isFree(this.boxOf(labelOf(net.outputs.join(', ')), reach + 4, y));
    if (net.outputs.length > 0 && !goesOn && hasRoom)
      return { lead: 0, tip: this.terminal(net, reach, y) };
    if (lines.length === 0 && net.targets.length > 0) {
      const x = this.body.width + GRID;
      this.cover(this.flag(name), x, y);
      return { lead: 0, tip: { ...this.pin(x, y, [-1, 0]), hasArrow: false } };
    }
    const isNamed =
      name !== '' && !this.part.isInput && (lines.length > 0 || name !== this.part.id);
    const lead = isNamed ? this.name(name, y) : 0;
    if (net.outputs.length === 0 || !isSubsystem) return { lead };
    const above = -PITCH * this.raisedTerminals++ - GRID;
    return { lead, tip: this.terminal(net, this.body.width + lead + 3 * GRID, above) };
  }

  /** Gives the length of wire that it stands over. */
  private name(name: string, y: number): number {
    const label = labelOf(name);
    const [x, middle] = [this.body.width + 4, y - 3 - label.height / 2];
    if (this.setting.isFree?.(this.boxOf(label, x, middle)) === false) return 0;
    this.cover(label, x, middle, 'signal');
    return roundedUp(label.width + 4);
  }

  private terminal({ outputs }: Net, x: number, y: number): Output['tip'] {
    if (this.setting.isSubsystem) {
      const pill = terminalBody(outputs.join(', '));
      this.cover(
        {
          width: pill.width,
          height: pill.height - 2,
          marks: [moved(0, -1, pill.draw(false).marks)],
        },
        x,
        y,
        'terminal',
      );
    } else this.cover(labelOf(outputs.join(', ')), x + 4, y, 'signal');
    return { ...this.pin(x, y, [-1, 0]), hasArrow: true };
  }

  private flag(name: string): Stencil {
    const label = labelOf(name, 12);
    const width = label.width + 10;
    const text = moved(this.isFlipped ? 7 : 3, 8 - label.height / 2, label.marks);
    const look = { class: 'stub', color: shapes.ACCENT, fill: 'currentColor' };
    return {
      width,
      height: 16,
      marks: [mark('g', look, moved(0, 8, [shapes.flag(width, this.isFlipped)]), text)],
    };
  }

  private point(x: number, y: number): Point {
    return [this.isFlipped ? this.body.width - x : x, y];
  }

  private pin(x: number, y: number, [dx, dy]: Point, inset = 0): Pin {
    return { at: this.point(x, y), way: [this.isFlipped ? 0 - dx : dx, dy], inset };
  }

  /** From `x` onwards, and centred on `y`. */
  private boxOf({ width, height }: Stencil, x: number, y: number): Rectangle {
    return {
      x: this.isFlipped ? this.body.width - x - width : x,
      y: y - height / 2,
      width,
      height,
    };
  }

  private placed(stencil: Stencil, x: number, y: number, name?: string): Mark {
    const box = this.boxOf(stencil, x, y);
    return moved(box.x, box.y, stencil.marks, name);
  }

  cover(stencil: Stencil, x: number, y: number, name?: string): void {
    this.covers.push(this.boxOf(stencil, x, y));
    this.marks.push(this.placed(stencil, x, y, name));
  }
}

export function glyphOf(part: Part, body: Body, posture: Posture, setting: Setting): Glyph {
  const { shape, width, height, name } = body;
  const { isFlipped } = posture;
  const drafter = new Drafter(part, body, isFlipped, setting);
  const inputs = posture.inputs.map((input, i, all) => drafter.input(input, i, all.length));
  const outputs = part.nets.map((net, i) => drafter.output(net, i));
  if (name)
    drafter.cover(
      { ...name, marks: [quiet(name.marks)] },
      (width - name.width) / 2,
      height + 2 + name.height / 2,
      'name',
    );
  const drawn = body.draw(isFlipped);
  const { covers } = drafter;
  const extent = around([
    { x: 0, y: 0, width, height },
    ...covers,
    ...inputs.flatMap(({ stub }) => (stub ? spotAt(stub) : [])),
  ]);
  const marks = [...drawn.marks, ...drafter.marks];
  return {
    ...drawn,
    marks,
    part,
    shape,
    width,
    height,
    isFlipped,
    inputs,
    outputs,
    covers,
    extent,
  };
}
