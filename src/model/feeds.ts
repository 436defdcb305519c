/** Passes the values of input streams on to a run, and knows how far they let it go. */
import { concatMap, from, Observable, Subject, Subscription, takeWhile, map } from 'rxjs';
import type { ObservableInput } from 'rxjs';
import { toNumbers, toSignal, type MatrixLike } from '../language/signal.js';
import type { Recording } from './recording.js';
import { inputChange } from './session.js';

/** An input holds `value` from the time `t` on. */
export interface TimedValue {
  t: number;
  value: MatrixLike;
}

/** For each input, its values with the times at which they acted: enough to repeat the run. */
export type Taken = Record<string, TimedValue[]>;

/** How many values of an iterable may wait for their time. */
const AHEAD = 16;

interface Feed {
  /** The time of its last value, and of the last one before that time. */
  last: number;
  earlier: number;
  /** For an iterable: a way to ask for one more, how many are asked for, and the times to come. */
  readonly demands?: Subject<void>;
  asked: number;
  coming: number[];
}

function iteratorOf(values: ObservableInput<TimedValue>) {
  if (typeof values !== 'object' || values === null || Array.isArray(values)) return undefined;
  if ('subscribe' in values) return undefined;
  if (Symbol.asyncIterator in values) return values[Symbol.asyncIterator]();
  return Symbol.iterator in values ? values[Symbol.iterator]() : undefined;
}

/** One value of `iterator` for each demand. */
function onDemand<T>(iterator: Iterator<T> | AsyncIterator<T>, demands: Observable<void>) {
  return new Observable<T>((subscriber) => {
    // What it throws while it is being closed comes too late to matter to the run.
    subscriber.add(() => void (async () => iterator.return?.())().catch(() => {}));
    return demands
      .pipe(
        concatMap(async () => iterator.next()),
        takeWhile(({ done }) => !done),
        map(({ value }) => value as T),
      )
      .subscribe(subscriber);
  });
}

export class Feeds {
  readonly subscription = new Subscription();
  private failure?: { error: unknown };
  private readonly feeds: Feed[] = [];
  private readonly waiting: { t: number; change: () => void }[] = [];

  constructor(
    private readonly recording: Recording,
    inputs: Readonly<Record<string, ObservableInput<TimedValue>>>,
    private readonly taken?: Taken,
  ) {
    for (const [name, values] of Object.entries(inputs)) this.add(name, values);
    this.pull();
  }

  /** Asks the iterables for as many values as the run has used, and tells whether it has any. */
  pull(): boolean {
    let hasAsked = false;
    for (const feed of this.feeds) {
      if (!feed.demands || feed.last === Infinity) continue;
      feed.coming = feed.coming.filter((t) => t > this.recording.run.t);
      for (; feed.asked + feed.coming.length < AHEAD; hasAsked = true) {
        feed.asked++;
        feed.demands.next();
      }
    }
    return hasAsked;
  }

  /**
   * Hands over what has arrived. Gives the time up to which every input is known, and the time at
   * which more must be pulled first, as the next value may share the time of the last.
   */
  flush(): { known: number; pulled: number } {
    if (this.failure) throw this.failure.error;
    const { recording, feeds } = this;
    const arrived = this.waiting.splice(0).sort((a, b) => a.t - b.t);
    for (const { t, change } of arrived) recording.guarded(() => recording.run.schedule(t, change));
    const pulledTo = ({ demands, asked, last, earlier }: Feed) =>
      !demands || asked > 0 ? Infinity : earlier > recording.run.t ? earlier : last;
    return {
      known: Math.min(...feeds.map(({ last }) => last)),
      pulled: Math.min(...feeds.map(pulledTo)),
    };
  }

  private add(name: string, values: ObservableInput<TimedValue>): void {
    const iterator = iteratorOf(values);
    const demands = iterator && new Subject<void>();
    const feed: Feed = { last: -Infinity, earlier: -Infinity, demands, asked: 0, coming: [] };
    this.feeds.push(feed);
    const error = (thrown: unknown) => (this.failure ??= { error: thrown });
    const next = (timed: TimedValue) => {
      try {
        this.receive(name, feed, timed);
      } catch (thrown) {
        error(thrown);
      }
    };
    const complete = () => (feed.last = feed.earlier = Infinity);
    const source = iterator && demands ? onDemand(iterator, demands) : from(values);
    this.subscription.add(source.subscribe({ next, error, complete }));
  }

  private receive(name: string, feed: Feed, { t, value }: TimedValue): void {
    const { last } = feed;
    if (!(t >= last))
      throw new RangeError(`the times for input ${name} must not fall, but ${t} follows ${last}`);
    this.waiting.push({ t, change: inputChange(this.recording, name, value) });
    const acts = Math.max(t, this.recording.run.t);
    if (this.taken) (this.taken[name] ??= []).push({ t: acts, value: toSignal(toNumbers(value)) });
    if (t > last) [feed.earlier, feed.last] = [last, t];
    if (!feed.demands) return;
    feed.asked--;
    feed.coming.push(t);
  }
}
