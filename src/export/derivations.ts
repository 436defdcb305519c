/** How each parameter inside an exported block follows from that block's own. */
import type { Derivation } from '../compiler/tunables.js';
import { isStream, type EquationBlock } from '../diagram/definition.js';
import { Faults } from '../diagram/faults.js';
import { flatten } from '../diagram/flatten.js';
import { isPlain, treeOf, type Scope, type Override } from '../diagram/formula.js';
import type { Instance, Interior } from '../diagram/instance.js';
import { overridesOf, pathOf } from '../diagram/overrides.js';
import { Revision } from '../diagram/revision.js';
import { isStepBlock, stepFormOf } from '../diagram/step-block.js';
import { ExpressionError } from '../language/errors.js';
import { evaluateNumbers } from '../language/evaluate.js';
import { toSignal } from '../language/signal.js';
import { mentionsOf } from '../language/syntax.js';
import { sameNumbers, toSample, type Numbers } from '../language/value.js';
import { blockAt, type Subject } from './subject.js';

const OWN_CODE = (block: Instance) => `${block.path} works with it before the run`;

export const parametersOf = ({ interior, definition, scope }: Instance) =>
  [...scope.keys()].filter((name) => {
    const declared = definition?.params?.[name];
    return interior || (declared && declared.kind !== 'true or false');
  });

function formulasOf({ definition, scope }: Instance): Readonly<Record<string, string>> {
  const signals = [...scope].map(([name, numbers]) => [
    name,
    /matrix|list/.test(definition?.params?.[name]?.kind ?? '')
      ? toSignal(numbers)
      : numbers.data[0],
  ]);
  return (definition as EquationBlock | undefined)?.derive?.(Object.fromEntries(signals)) ?? {};
}

/** It must give the numbers that the block really has. */
function derivationOf(written: unknown, scope: Scope, numbers: Numbers, block: Instance) {
  if (isPlain(written) || typeof written === 'boolean') return undefined;
  const tree = treeOf(written);
  const size = numbers.data.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  try {
    const { data } = evaluateNumbers(tree, scope);
    const isNear = (value: number, i: number) =>
      value === data[i] || Math.abs(value - data[i]) <= 1e-12 * size;
    if (data.length === numbers.data.length && numbers.data.every(isNear)) return { tree, scope };
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
  }
  return { tree, scope, obstacle: block.path };
}

export function derivationsIn({ changes, path }: Subject, top: Instance, entry: object = {}) {
  const derivations = new Map<Float64Array, Derivation>();
  const visit = (block: Instance, entry: object, override?: Override, outer?: Scope) => {
    const { scope, interior, definition } = block;
    const formulas = formulasOf(block);
    for (const [name, numbers] of scope) {
      const own = override?.parts.get(name);
      const given =
        own?.given?.value ?? (Object.hasOwn(entry, name) ? entry[name as never] : undefined);
      const declared = interior
        ? interior.sheet.json.params?.[name]
        : definition?.params?.[name]?.default;
      let [written, readIn]: [unknown, Scope | undefined] = [declared, scope];
      if (Object.hasOwn(formulas, name)) written = formulas[name];
      else if (!interior && !definition?.params?.[name]) continue;
      else if (given !== undefined) [written, readIn] = [given, block.path === '' ? scope : outer];
      else if (declared === null) [written, readIn] = [name, outer];
      const found =
        readIn && written !== undefined && derivationOf(written, readIn, numbers, block);
      if (found) derivations.set(numbers.data, found);
    }
    for (const [name, child] of interior?.blocks ?? [])
      visit(
        child,
        (interior as Interior).sheet.json.blocks[name],
        override?.parts.get(name),
        scope,
      );
  };
  const steps = path === '' ? [] : pathOf(path).steps;
  const override = steps.reduce<Override | undefined>(
    (parent, name) => parent?.parts.get(name),
    overridesOf(changes),
  );
  visit(top, entry, override);
  const isDerived = ({ data }: Numbers) => {
    const { tree, scope } = derivations.get(data) ?? {};
    return !!tree && mentionsOf(tree).some(({ name, shapeOnly }) => !shapeOnly && scope?.has(name));
  };
  return { derivations, isDerived };
}

/** Nearby, with no element zero or in its old ratio to another, and as symmetric as it was. */
function nudged({ rows, cols, data }: Numbers, sign: number): Float64Array {
  return data.map((value, i) => {
    const share = sign * 1e-6 * (1 + (Math.floor(i / cols) + (i % cols)) / (rows + cols));
    return Number.isFinite(value)
      ? value === 0
        ? share
        : value * (1 + share)
      : Math.sign(value) * 1e30;
  });
}

/** What a block's own code makes of its parameters, besides what the graph can follow. */
function productsOf(block: Instance, wired: readonly string[]) {
  const { definition, scope, params } = block;
  const formulas = formulasOf(block);
  const isOwn = (name: string) => !definition?.params?.[name] && !Object.hasOwn(formulas, name);
  if (!definition || !isStream(definition))
    return { step: '', numbers: [...scope].filter(([name]) => isOwn(name)) };
  const form = isStepBlock(definition) ? stepFormOf(definition, params, wired) : undefined;
  return {
    step: `${form?.step} ${form?.seed}`,
    numbers: [...(form?.numbers ?? [])].filter(([name]) => isOwn(name)),
  };
}

/** Gives, for the name of a parameter, why blocks' own code keeps it from changing, if it does. */
export function obstaclesIn({ diagram, registry, changes, path }: Subject) {
  const { root } = flatten(diagram, registry, changes);
  const top = blockAt(root, path);
  return (name: string): string | undefined => {
    const numbers = top.scope.get(name) as Numbers;
    const key = top.path === '' ? name : `${top.path}.${name}`;
    const kept = Object.entries(changes.set ?? {}).filter(
      ([other]) => !other.startsWith(`${key}[`),
    );
    const revisions = [1, -1].map((sign) => {
      const set = { ...Object.fromEntries(kept), [key]: toSample(numbers, nudged(numbers, sign)) };
      return new Faults().attempt(
        () => new Revision(root, overridesOf(changes), overridesOf({ ...changes, set })),
      );
    });
    const revision = revisions.find((each) => each?.isSameStructure);
    if (!revision) return 'it decides which equations there are';
    for (const [old, now] of revision.blocks) {
      const wired = [...old.wires.keys()];
      const [ours, theirs] = [productsOf(old, wired), productsOf(now, wired)];
      const isKept = ours.numbers.every(([, { data }], i) =>
        sameNumbers(data, theirs.numbers[i][1].data),
      );
      if (ours.step !== theirs.step || !isKept) return OWN_CODE(old);
    }
    return undefined;
  };
}
