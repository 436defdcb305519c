/** The WebAssembly that steps one compiled diagram by one solver, and the names in its memory. */
import type { System } from '../../compiler/system.js';
import { encodeScripts, type ScriptFunction } from '../../compiler/wasm/script/script.js';
import { Store } from '../../compiler/wasm/script/store.js';
import type { Method } from '../../solvers/ode.js';
import { isFixedStep } from '../../solvers/index.js';
import { gridNamed, toleranceIn } from '../../solvers/time.js';
import { NODES } from '../outlet.js';
import { PLAIN, plainScript, type Outline } from './plain-script.js';
import { hasPlainSteps, hasPlainTicks } from './plainness.js';
import { seeing, SIZE_VECTORS, SIZES } from './sizes.js';

/** Plain steps fill about so many numbers of each buffer before JavaScript takes them over. */
const BUFFER = 8192;
const LEAST_ROWS = 4;

const known = new WeakMap<System['code'], Map<readonly Method[], Stepper>>();

/** The functions for one method. They are compiled when a run first comes to need them. */
interface Part {
  readonly store: Store;
  readonly module: WebAssembly.Module;
  /** Undefined if it takes no plain steps. */
  readonly outline?: Outline;
}

export class Stepper {
  /** The names that its methods share. */
  readonly store: Store;
  /** The first place that none of them uses. */
  readonly end: number;
  readonly hasPlainSteps: boolean;
  /** The clocks whose ticks can be plain. */
  readonly plainClocks: number;
  private readonly parts = new Map<Method | undefined, Part>();

  /** Diagrams that differ only in their numbers share one. */
  static of(system: System, methods: readonly Method[]): Stepper {
    const steppers = known.get(system.code) ?? new Map<readonly Method[], Stepper>();
    const stepper = steppers.get(methods) ?? new Stepper(system, methods);
    known.set(system.code, steppers.set(methods, stepper));
    return stepper;
  }

  private constructor(
    system: System,
    private readonly methods: readonly Method[],
  ) {
    const { graph, x0 } = system.plan;
    const shared = (this.store = new Store(graph.layout.size));
    shared.addRegisters(Object.keys(PLAIN));
    shared.addRegisters(Object.keys(SIZES));
    shared.addVectors([...SIZE_VECTORS, 'reached'], x0.length);
    if (system.variation) shared.addVectors(['leeway'], x0.length);
    shared.addVectors(['between'], x0.length, true);
    this.hasPlainSteps = methods.length > 0 && hasPlainSteps(system);
    const plain = this.hasPlainSteps ? declarePlainSteps(shared, system) : undefined;
    this.plainClocks = plain?.clocks ?? 0;
    this.end = shared.end;
    for (const method of methods.length > 0 ? methods : [undefined]) {
      const store = shared.branch(this.end);
      if (method) declareMethod(store, system, method);
      this.end = store.end;
      const outline = method && plain && outlineFor(plain, method, x0.length);
      let module: WebAssembly.Module | undefined;
      this.parts.set(method, {
        store,
        outline,
        get module() {
          return (module ??= compiled(store, system, method, outline));
        },
      });
    }
  }

  partFor(method: Method | undefined = this.methods[0]): Part {
    return this.parts.get(method) as Part;
  }
}

function compiled(store: Store, system: System, method?: Method, outline?: Outline) {
  const { graph, x0 } = system.plan;
  const functions: Record<string, ScriptFunction> = {
    see: { params: ['now'], text: seeing('now', 'reached', system.variation !== undefined) },
    ...(method && singleSteps(system, method)),
  };
  if (outline) {
    const text = `size = ${x0.length}\n${plainScript(outline)}`;
    functions.takePlainSteps = { params: ['most'], text };
  }
  return new WebAssembly.Module(encodeScripts(store, { graph, places: system.places }, functions));
}

function declareMethod(store: Store, system: System, method: Method): void {
  const { length } = system.plan.x0;
  store.addRegisters(Object.keys(method.registers));
  store.addVectors(['x', 'before', 'next', 'stage', ...method.slopes], length, true);
  store.addVectors(method.past ?? [], length);
  store.callees.set('derivatives', { routine: system.derivatives });
  for (const name of ['mixed', ...(method.calls ?? [])]) store.callees.set(name, {});
}

function singleSteps(system: System, method: Method) {
  const { length } = system.plan.x0;
  const slopes = method.slopes.join(' ');
  const derive = (slope: string, t: string, x: string) =>
    system.curvedLatches === 0
      ? `${slope} = derivatives(${t}, ${x})`
      : `if isSliding {
          ${slope} = mixed(${t}, ${x})
        } else {
          ${slope} = derivatives(${t}, ${x})
        }`;
  const step = `
    size = ${length}
    tolerance = ${toleranceIn('t')}
    load x ${method.carried?.slopes ?? 'x'}
    ${method.attempt(derive, 'rejected += rejections\n return 0')}
    ${method.accept}
    steps += 1
    rejected += rejections
    from = t
    t = end
    before = x
    x = next
    save x before ${slopes}
    return 1`;
  const interpolate = `
    load before ${slopes}
    h = t - from
    part = (at - from)/h
    ${method.dense('before')}
    save between`;
  return {
    step: { params: ['limit', 'isSliding'], text: step },
    interpolate: { params: ['at'], text: interpolate },
  };
}

type Plainness = Omit<Outline, 'method' | 'needsSizes' | 'isBounded'>;

const outlineFor = (plain: Plainness, method: Method, states: number): Outline => ({
  ...plain,
  method,
  clocks: method.past ? 0 : plain.clocks,
  needsSizes: !isFixedStep(method.name) || plain.guards > 0,
  isBounded: !isFixedStep(method.name) || states === 0,
});

function declarePlainSteps(store: Store, system: System): Plainness {
  const { log, measures, curvedGuards, curvedLatches } = system;
  const widths = { rows: log.roots.length, pieces: 2 + NODES.length * measures.roots.length };
  const room = { rows: Math.max(BUFFER, LEAST_ROWS * widths.rows), pieces: BUFFER };
  store.addVectors(['rows'], room.rows + 2 * widths.rows);
  store.addVectors(['pieces'], room.pieces + widths.pieces);
  store.addVectors(['logged'], widths.rows, true);
  store.addVectors(['low', 'high'], curvedLatches);
  store.addVectors(['g0', 'g1', 'g2', 'g3', 'g4'], curvedLatches, true);
  store.addVectors(['m0', 'm1', 'm2', 'm3', 'm4'], measures.roots.length, true);
  store.callees
    .set('signals', { routine: log })
    .set('guards', { routine: curvedGuards })
    .set('measures', { routine: measures });
  const clocks =
    system.clocks.length > 0 && hasPlainTicks(system) ? declareTicks(store, system) : 0;
  return {
    clocks,
    guards: curvedLatches,
    measures: measures.roots.length,
    hasLinearMeasures: measures.isLinear,
    hasTangents: system.variation !== undefined,
    hasLatches: system.latches.length > 0,
    widths,
    room,
  };
}

function declareTicks(store: Store, { clocks, holds, ticks, hold, watched, places, plan }: System) {
  const placesOf = (targets: Int32Array) => Array.from(targets, (target) => ~target);
  store.callees.set('ticks', { routine: ticks });
  store.callees.set('hold', { routine: hold, places: hold.roots.map((n) => places.get(n) ?? 0) });
  store.addParts('ticked', [
    ['held', holds.targets.length],
    ...clocks.map(({ update }, i) => [`updated${i}`, update.targets.length] as const),
  ]);
  store.addScattered('outputs', placesOf(holds.targets));
  store.addVectors(['kept'], holds.targets.length, true);
  store.addScattered('watched', [...watched]);
  store.addVectors(['wasWatched'], watched.length, true);
  clocks.forEach(({ update, due }, i) => {
    store.addRegisters(gridNamed(`clock${i}`));
    store.registers.set(`clock${i}.isDue`, plan.graph.a[due]);
    store.addScattered(`states${i}`, placesOf(update.targets));
  });
  return clocks.length;
}
