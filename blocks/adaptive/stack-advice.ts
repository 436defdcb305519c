/** Why a stack did not fill. A setting is advised only if it fills the stack on the same points. */
import { Stack, type StackSettings } from './stack.js';
import { rankOf, type Point } from './stack-policies.js';

/** So many points are kept to try other settings on. Beyond that, every second one goes. */
const MOST_POINTS = 2048;
const NOVELTIES = [0.03, 0.01, 0.003, 0.001];

export class StackAdvice {
  private points: Point[] = [];
  private stride = 1;
  private looks = 0;

  constructor(private readonly settings: StackSettings) {}

  see(point: Point): void {
    if (this.looks++ % this.stride > 0 || this.points.push(point) < MOST_POINTS) return;
    this.points = this.points.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  /** `path` is the block's, as `--set` takes it. */
  text(path: string): string {
    const { points, settings } = this;
    const still = [...points[0].regressor.keys()].filter((i) =>
      points.every(({ regressor }) => regressor[i] === 0),
    );
    if (still.length === points[0].regressor.length)
      return 'Nothing moved. Try a reference, and a first estimate of B, that are not zero.';
    if (still.length > 0)
      return `Element ${still[0]} of its regressor stayed zero. Try a reference that moves it.`;
    const lower = NOVELTIES.filter((novelty) => novelty < settings.novelty);
    const cure = [settings.novelty, ...lower]
      .flatMap((novelty) => [settings.scaled, true].map((scaled) => ({ novelty, scaled })))
      .find((other) => this.fillsWith({ ...settings, ...other }));
    const changes = Object.entries(cure ?? {})
      .filter(([name, value]) => value !== settings[name as keyof StackSettings])
      .map(([name, value]) => `${path}.${name}=${value}`);
    return changes.length > 0
      ? `Try ${changes.join(' and ')}, which would have filled it in this run.`
      : 'Its signals moved too much alike. Try a reference with more steps or frequencies.';
  }

  private fillsWith(settings: StackSettings): boolean {
    const [{ regressor, value }] = this.points;
    const stack = new Stack(settings, regressor.length, value.length);
    for (const point of this.points) stack.offer(point);
    return rankOf(stack.singularValues) === regressor.length;
  }
}
