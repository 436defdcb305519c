/** The code that looks at the triggers of events, and that fires them. */
import { braced, comment } from '../../compiler/c/names.js';
import { HELD } from '../../compiler/ops.js';
import type { EventPlan } from '../../compiler/plan.js';
import { isHeld } from '../../compiler/system.js';
import { read, type Variable } from '../../procedure/terms.js';
import type { Source } from './source.js';
import type { Storage } from './storage.js';
import type { Usage } from './usage.js';

const DIRECTIONS = { rising: 1, falling: -1, either: 0 };

export class EventCode {
  readonly isDue: Variable;
  /** For the user, unless it is silent. */
  readonly flag?: Variable;
  /** The last value of each trigger; for a number, its last two signs. */
  private readonly was: Variable;
  private readonly wasReset?: Variable;

  constructor(
    private readonly source: Source,
    storage: Storage,
    readonly event: EventPlan,
  ) {
    const { owner, isCondition, isSilent, triggers, set, stop } = event;
    const own = isSilent ? 'follows' : event.name;
    const name = [source.nameOf(owner), own].filter(Boolean).join('_');
    const pending = storage.work.struct('pending');
    this.was = source
      .structOf(storage.state, owner)
      .reals(`${own}_was`, triggers.length * (isCondition ? 1 : 2));
    this.isDue = pending.flag(name);
    if (!isCondition && set.targets.length > 0) this.wasReset = pending.flag(`${name}_was_reset`);
    if (!isSilent)
      this.flag = storage.events.flag(
        name,
        stop ? 'It asks for a stop' : undefined,
        'unsigned char',
      );
  }

  /** At the start a condition counts as having been false, and a number as having had its sign. */
  beginning() {
    const { isCondition, firstTriggers } = this.event;
    return isCondition
      ? []
      : firstTriggers.map((value, i) => ({ target: read(this.was, 2 * i), value }));
  }

  /** Its triggers begin at `offset` in `now`. */
  looking(now: Variable, offset: number): string[] {
    const { event, was, isDue, wasReset, source } = this;
    const { isCondition, direction = 'either', set, triggers } = event;
    const leaving =
      direction === 'either' ? 0 : set.targets.length > 0 ? 2 : Number(isHeld(source.graph, event));
    const at = ({ name, size }: Variable, index: number) =>
      size === 1 ? name : `${name}[${index}]`;
    const looks = triggers.map((_, i) => {
      const value = at(now, offset + i);
      if (isCondition) return `${isDue.name} |= turns_true(&${at(was, i)}, ${value});`;
      const crossing = `crosses(&${at(was, 2 * i)}, ${value}, ${DIRECTIONS[direction]}, ${leaving})`;
      return `${isDue.name} |= ${crossing}${wasReset ? ` && !${wasReset.name}` : ''};`;
    });
    return wasReset ? [...looks, `${wasReset.name} = 0;`] : looks;
  }

  /** Those of one turn act together, on the values from before. */
  static firing(source: Source, usage: Usage, turn: readonly EventCode[]): string[] {
    const { graph } = source;
    const values = new Map<number, number>();
    const resets = turn.flatMap(({ event, isDue, wasReset }) => {
      const [due] = graph.slots(1, HELD);
      source.put(due, read(isDue));
      const set = usage.of(event.set);
      const when = (value: number, otherwise: number) =>
        turn.length > 1 ? graph.select(due, value, otherwise) : value;
      set.targets.forEach((target, i) =>
        values.set(target, when(set.values[i], values.get(target) ?? target)),
      );
      const changes = set.targets.map((target, i) =>
        graph.binary('unequal', set.values[i], target),
      );
      const hasChanged = changes.reduce((any, each) => graph.binary('max', any, each), graph.zero);
      return wasReset ? { target: read(wasReset), value: when(hasChanged, graph.zero) } : [];
    });
    const writes = source.writes({ targets: [...values.keys()], values: [...values.values()] });
    const reports = turn.flatMap(({ event: { fail }, isDue, flag }) => {
      const done = [...(flag ? [`${flag.name} = 1;`] : []), `${isDue.name} = 0;`];
      const lines =
        fail === undefined
          ? done
          : [...done, ...comment(fail), `return ${source.status('CHECK_FAILED')};`];
      return turn.length > 1 ? braced(`if (${isDue.name})`, lines) : lines;
    });
    return [...source.assigning([...resets, ...writes]), ...reports];
  }
}
