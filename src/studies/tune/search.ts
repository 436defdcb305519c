/** A seeded search of ranges that may be mostly unstable, for a score that may jump. */
import { gaussians } from '../../linear-algebra/gaussian.js';
import { Evolution } from '../../optimization/evolution.js';
import { spansDecades, type Free } from '../free.js';
import { byMerit, type Score } from './goal.js';

export interface Candidate {
  /** From 0 to 1 over each range, and mirrored at its ends. */
  readonly position: number[];
  readonly values: number[];
  readonly score: Score;
}

/** Trials that are spread over the ranges at first, for each unknown; more while none has a value. */
const SURVEY = { each: 30, mostRounds: 10 };
const FIRST_STEPS = [0.1, 0.25, 0.03];
/** A descent ends once its trials lie this close, or it has long gained next to nothing. */
const SETTLED = { spread: 1e-5, gain: 1e-5, generations: 15 };

const mirrored = (position: number) => Math.abs(((((position + 1) % 2) + 2) % 2) - 1);

/** With no range, a value keeps its sign and may change by two decades either way. */
export function rangeOf(free: Free): { low: number; high: number } {
  const { value, low, high } = free;
  if (Number.isFinite(high - low)) return free;
  const ends = value === 0 ? [-100, 100] : [value / 100, value * 100].sort((a, b) => a - b);
  return { low: Math.max(low, ends[0]), high: Math.min(high, ends[1]) };
}

/** A range that has zero in it is searched more finely near there, as a gain's size matters. */
function axisOf(free: Free): { valueAt(share: number): number; shareOf(value: number): number } {
  const { low, high } = rangeOf(free);
  const knee = low * high <= 0 ? Math.max(-low, high) / 30 : Infinity;
  const [warp, unwarp] = spansDecades({ low, high })
    ? [(value: number) => Math.log(value / low), (place: number) => low * Math.exp(place)]
    : knee < Infinity
      ? [(value: number) => Math.asinh(value / knee), (place: number) => knee * Math.sinh(place)]
      : [(value: number) => value, (place: number) => place];
  const [from, to] = [warp(low), warp(high)];
  return {
    valueAt: (share) => Math.min(Math.max(unwarp(from + share * (to - from)), low), high),
    shareOf: (value) => (warp(value) - from) / (to - from),
  };
}

export class Search {
  best?: Candidate;
  first?: Candidate;
  trials = 0;
  private readonly axes: ReturnType<typeof axisOf>[];
  private readonly normals: Iterator<number, never>;

  constructor(
    private readonly free: readonly Free[],
    seed: number,
    private readonly mostTrials: number,
    private readonly scoresOf: (values: number[][]) => Promise<Score[]>,
  ) {
    this.axes = free.map(axisOf);
    this.normals = gaussians(`${seed} tune`);
  }

  /** Tells whether its best descent came to rest within the trials that it may make. */
  async run(): Promise<boolean> {
    const own = this.free.map(({ value }) => value);
    const [score] = await this.scoresOf([own]);
    this.best = this.first = {
      position: this.axes.map((axis, i) => axis.shareOf(own[i])),
      values: own,
      score,
    };
    const seen = [this.first];
    for (
      let round = 0;
      round === 0 || (round < SURVEY.mostRounds && this.best.score.missing > 0);
      round++
    )
      if (this.trials < this.mostTrials) seen.push(...(await this.tried(this.survey())));
    seen.sort((a, b) => byMerit(a.score, b.score));
    let isSettled = false;
    for (const [index, step] of FIRST_STEPS.entries()) {
      const isApart = ({ position }: Candidate) =>
        position.some(
          (share, i) => Math.abs(share - mirrored((this.best as Candidate).position[i])) > 0.2,
        );
      const before: Candidate = this.best;
      const hasSettled = await this.descend((index === 1 && seen.find(isApart)) || this.best, step);
      if (hasSettled || index === 0 || hasGained(before.score, this.best.score))
        isSettled = hasSettled;
    }
    return isSettled;
  }

  /** A Latin hypercube: each range is cut into as many parts as there are trials. */
  private survey(): number[][] {
    const count = Math.min(SURVEY.each * this.free.length, this.mostTrials - this.trials);
    const columns = this.free.map(() => {
      const keys = Array.from({ length: count }, this.normal);
      const parts = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
      return parts.map(
        (part) => (part + Math.exp(-(this.normal() ** 2 + this.normal() ** 2) / 2)) / count,
      );
    });
    return Array.from({ length: count }, (_, i) => columns.map((column) => column[i]));
  }

  private async descend(from: Candidate, step: number): Promise<boolean> {
    const { length } = this.free;
    const population = 2 * (4 + Math.floor(3 * Math.log(length)));
    const evolution = new Evolution([...from.position], step, population, this.normal);
    let mark: { score: Score; generation: number } | undefined;
    while (this.trials + population <= this.mostTrials) {
      const ranked = (await this.tried(evolution.ask())).sort((a, b) => byMerit(a.score, b.score));
      evolution.tell(ranked.map(({ position }) => position));
      const { generation, spread } = evolution;
      if (!mark || hasGained(mark.score, ranked[0].score))
        mark = { score: ranked[0].score, generation };
      const isIdle = generation > mark.generation + SETTLED.generations + 2 * length;
      if (spread < SETTLED.spread || isIdle || !(spread < 100)) return true;
    }
    return false;
  }

  private async tried(positions: number[][]): Promise<Candidate[]> {
    const values = positions.map((position) =>
      this.axes.map((axis, i) => axis.valueAt(mirrored(position[i]))),
    );
    const scores = await this.scoresOf(values);
    this.trials += positions.length;
    return positions.map((position, i) => {
      const candidate = { position, values: values[i], score: scores[i] };
      if (!this.best || byMerit(candidate.score, this.best.score) < 0) this.best = candidate;
      return candidate;
    });
  }

  private readonly normal = () => this.normals.next().value;
}

function hasGained(before: Score, now: Score): boolean {
  const eased = (value: number) => value + SETTLED.gain * Math.abs(value);
  return (
    byMerit({ ...now, shortfall: eased(now.shortfall), objective: eased(now.objective) }, before) <
    0
  );
}
