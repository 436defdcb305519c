/** The WebAssembly that steps one compiled diagram by one method, and the names in its memory. */
import type { System } from '../../compiler/system.js';
import { encodeScripts, type ScriptFunction } from '../../compiler/wasm/script/script.js';
import { Store } from '../../compiler/wasm/script/store.js';
import type { Method } from '../../solvers/explicit.js';
import { isFixedStep } from '../../solvers/index.js';
import { gridNamed } from '../../solvers/time.js';
import { NODES } from '../outlet.js';
import { PLAIN, plainScript, type Outline } from './plain-script.js';
import { hasPlainSteps, hasPlainTicks } from './plainness.js';
import { seeing, SIZE_VECTORS, SIZES } from './sizes.js';

/** Plain steps fill about so many numbers of each buffer before JavaScript takes them over. */
const BUFFER = 8192;
const LEAST_ROWS = 4;

const known = new WeakMap<System['code'], Map<Method | undefined, Stepper>>();

export class Stepper {
  readonly module: WebAssembly.Module;
  readonly store: Store;
  /** Undefined if it takes no plain steps. */
  readonly outline?: Outline;

  /** Diagrams that differ only in their numbers share one. */
  static of(system: System, method: Method | undefined): Stepper {
    const steppers = known.get(system.code) ?? new Map<Method | undefined, Stepper>();
    const stepper = steppers.get(method) ?? new Stepper(system, method);
    known.set(system.code, steppers.set(method, stepper));
    return stepper;
  }

  private constructor(system: System, method: Method | undefined) {
    const { graph, x0 } = system.plan;
    const store = (this.store = new Store(graph.layout.size));
    store.addRegisters(Object.keys(PLAIN));
    store.addRegisters(Object.keys(SIZES));
    store.addVectors([...SIZE_VECTORS, 'reached'], x0.length);
    store.addVectors(['between'], x0.length, true);
    const functions: Record<string, ScriptFunction> = {
      see: { params: ['now'], text: seeing('now', 'reached') },
    };
    if (method) Object.assign(functions, singleSteps(store, system, method));
    if (method && hasPlainSteps(system)) {
      this.outline = declarePlainSteps(store, system, method);
      const text = `size = ${x0.length}\n${plainScript(this.outline)}`;
      functions.takePlainSteps = { params: ['most'], text };
    }
    const code = encodeScripts(store, { graph, places: system.places }, functions);
    this.module = new WebAssembly.Module(code);
  }
}

function singleSteps(store: Store, system: System, method: Method) {
  const { length } = system.plan.x0;
  const slopes = method.slopes.join(' ');
  store.addRegisters(Object.keys(method.registers));
  store.addVectors(['x', 'before', 'next', 'stage', ...method.slopes], length, true);
  store.callees.set('derivatives', { routine: system.derivatives }).set('mixed', {});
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

function declarePlainSteps(store: Store, system: System, method: Method): Outline {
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
    method,
    clocks,
    guards: curvedLatches,
    measures: measures.roots.length,
    hasLinearMeasures: measures.isLinear,
    hasLatches: system.latches.length > 0,
    needsSizes: !isFixedStep(method.name) || curvedLatches > 0,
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
