/** One chart in a page, as it answers the pointer. */
import type { Panel, Position } from '../content.js';
import { clamped, type Range } from '../html/axes.js';
import { isInside, type Drawn, type View } from '../html/frame.js';
import { swatchOf } from '../html/legend.js';
import { element, escaped, textElement } from '../html/markup.js';
import { drawPanel } from '../html/panel.js';
import { fileNameOf, standalone } from '../html/standalone.js';
import { positionAt, readingAt, type Reading } from './readings.js';

/** A shorter drag, in pixels, leaves that axis to the data. */
const LEAST_DRAG = 10;
/** As a share of the positions on an axis. Below it, rounding would spoil the ticks. */
const LEAST_SPAN = 1e-11;

const ordered = (a: number, b: number): Range => [Math.min(a, b), Math.max(a, b)];
const isResolved = ([low, high]: Range, log?: boolean) =>
  high - low > Math.max(LEAST_SPAN * Math.max(-low, high), log ? 1e-8 : 1e-290);

function readout({ rows }: Reading): string {
  const lines = rows.map(({ label, text, pen }) => {
    const name = element('th', {}, pen ? swatchOf(pen) : '', escaped(label));
    return element('tr', {}, name, textElement('td', {}, text));
  });
  return element('table', {}, ...lines);
}

export class ChartView {
  private view: View = {};
  private latest?: Drawn;
  private dragStart?: Position;
  private readonly overlay = document.createElementNS('http://www.w3.org/2000/svg', 'g');
  private readonly tools = document.createElement('div');
  private readonly readout = document.createElement('div');
  private readonly reset = this.button('Reset zoom', () => this.show({}));

  constructor(
    private readonly host: HTMLElement,
    private readonly panel: Panel,
    private readonly provenance?: string,
  ) {
    this.button('Save as SVG', () => this.save());
    // It is redrawn between the press and the release, which would lose a click on it.
    this.overlay.style.pointerEvents = 'none';
    this.tools.className = 'tools';
    this.readout.className = 'readout';
    this.reset.hidden = this.readout.hidden = true;
    host.append(this.tools, this.readout);
    host.addEventListener('pointerdown', (event) => this.press(event));
    host.addEventListener('pointermove', (event) => this.move(event));
    host.addEventListener('pointerup', (event) => this.release(event));
    host.addEventListener('pointercancel', () => this.clear());
    // A finger leaves as it lifts, which is when its reading comes into sight.
    host.addEventListener('pointerleave', (event) => event.pointerType === 'touch' || this.clear());
    host.addEventListener('dblclick', ({ target }) => {
      if (!this.tools.contains(target as Node)) this.show({});
    });
  }

  /** The page comes with its pictures, so a chart is first drawn here when it is touched. */
  private get drawn(): Drawn {
    return (this.latest ??= drawPanel(this.panel, this.view));
  }

  private get svg(): SVGSVGElement {
    return this.host.firstElementChild as SVGSVGElement;
  }

  private get isPlane(): boolean {
    return 'kind' in this.panel && this.panel.kind === 'plane';
  }

  private button(label: string, act: () => void): HTMLButtonElement {
    const button = this.tools.appendChild(document.createElement('button'));
    button.textContent = label;
    button.addEventListener('click', act);
    return button;
  }

  private pointOf({ clientX, clientY }: PointerEvent): Position {
    const matrix = this.svg.getScreenCTM()?.inverse();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(matrix);
    return [x, y];
  }

  private press(event: PointerEvent): void {
    const point = this.pointOf(event);
    if (event.button !== 0 || !isInside(this.drawn.frame, point)) return;
    this.move(event);
    this.dragStart = point;
    this.host.setPointerCapture(event.pointerId);
  }

  /** What a drag has spanned on each axis, in pixels. */
  private dragged([x, y]: Position): (Range | undefined)[] {
    const { sides, top, bottom } = this.drawn.frame;
    const end = [clamped(x, sides), clamped(y, [top, bottom])];
    const spans = this.dragStart?.map((start, side) => ordered(start, end[side])) ?? [];
    const long = spans.map((span) => (span[1] - span[0] >= LEAST_DRAG ? span : undefined));
    return this.isPlane && long.some(Boolean) ? spans : long;
  }

  private move(event: PointerEvent): void {
    const { frame } = this.drawn;
    const point = this.pointOf(event);
    const [xs, ys] = this.dragged(point);
    if (xs || ys) {
      const [[left, right], [top, bottom]] = [xs ?? frame.sides, ys ?? [frame.top, frame.bottom]];
      const box = { x: left, y: top, width: right - left, height: bottom - top };
      return this.mark(element('rect', { class: 'selection', ...box }));
    }
    const reading = isInside(frame, point) ? readingAt(this.panel, frame, point) : undefined;
    const spots = (reading?.spots ?? []).filter((spot) => isInside(frame, spot));
    this.mark(spots.map(([cx, cy]) => element('circle', { class: 'spot', cx, cy, r: 3 })).join(''));
    if (reading) this.tell(reading, event);
  }

  private mark(markup: string): void {
    this.overlay.innerHTML = markup;
    if (!this.overlay.isConnected) this.svg.append(this.overlay);
    this.readout.hidden = true;
  }

  private tell(reading: Reading, { clientX, clientY }: PointerEvent): void {
    this.readout.innerHTML = readout(reading);
    this.readout.hidden = false;
    const { offsetWidth: width, offsetHeight: height, style } = this.readout;
    const { clientWidth, clientHeight } = document.documentElement;
    const beside = (at: number, size: number, room: number) =>
      `${Math.max(0, at + size + 20 < room ? at + 16 : at - size - 16)}px`;
    style.left = beside(clientX, width, clientWidth);
    style.top = beside(clientY, height, clientHeight);
  }

  private release(event: PointerEvent): void {
    const [xs, ys] = this.dragged(this.pointOf(event));
    this.dragStart = undefined;
    if (!xs && !ys) return;
    const { panel, view, drawn } = this;
    const along = (side: number, span: Range) =>
      ordered(...(span.map((at) => positionAt(drawn.frame, [at, at])[side]) as Range));
    const [across, up] = [xs ? along(0, xs) : view.across, ys ? along(1, ys) : view.up];
    const isFine =
      (!across || isResolved(across, panel.across?.log)) &&
      (!up || isResolved(up, 'kind' in panel ? panel.up.log : panel.log));
    this.show(isFine ? { across, up } : view);
  }

  private clear(): void {
    this.dragStart = undefined;
    this.mark('');
  }

  private show(view: View): void {
    [this.view, this.latest] = [view, undefined];
    this.svg.outerHTML = this.drawn.svg;
    this.reset.hidden = !view.across && !view.up;
    this.clear();
  }

  private save(): void {
    const file = new Blob([standalone(this.drawn.svg, this.provenance)], { type: 'image/svg+xml' });
    const link = document.createElement('a');
    link.download = `${fileNameOf(this.panel.title)}.svg`;
    link.href = URL.createObjectURL(file);
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
}
