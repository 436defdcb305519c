import { CONSTANTS } from '../language/evaluate.js';
import { mentionsOf } from '../language/syntax.js';
import type { Faults } from './faults.js';
import type { Formula } from './formula.js';
import { eventsOf, inputsOf, instancesOf, outputsOf, type Interior } from './instance.js';
import type { Severed } from './wiring.js';

/** Removes the blocks that only watched a port which a swap took away. Gives their names. */
function pruneBlocks({ blocks }: Interior, { starved }: Severed, faults: Faults): string[] {
  const dropped: string[] = [];
  for (const [lost, place] of starved) {
    if (lost.swapped) {
      faults.add(
        place,
        `the diagram swapped in for ${lost.path} lacks this output, and the loop needs it`,
      );
    }
    for (const [name, block] of blocks) {
      const isFed = [...block.wires.values()].some((wire) => wire.from.block === lost);
      if (block === lost) dropped.push(name);
      else if (isFed && !starved.has(block)) starved.set(block, place);
    }
  }
  for (const name of dropped) blocks.delete(name);
  return dropped;
}

/** Removes all that needs a port which a swap took away, and lists it. */
export function prune(interior: Interior, severed: Severed, faults: Faults): string[] {
  const lostBlocks = pruneBlocks(interior, severed, faults);
  const { blocks, outputs, metrics, sheet } = interior;
  const events = new Set([...blocks.values()].flatMap(instancesOf).flatMap(eventsOf));
  const fixed = new Set(['t', ...CONSTANTS.keys(), ...blocks.keys(), ...(sheet.json.inputs ?? [])]);

  const needsLost = ({ tree, scope }: Formula, isOtherName: (name: string) => boolean) =>
    mentionsOf(tree).some(({ name }) => {
      const [head, port] = name.split('.');
      if (port === undefined)
        return !(scope.has(name) || fixed.has(name) || outputs.has(name) || isOtherName(name));
      const block = blocks.get(head);
      return block
        ? block.swapped && ![...outputsOf(block), ...inputsOf(block), ...events].includes(port)
        : lostBlocks.includes(head);
    });

  const sweep = (
    formulas: Map<string, Formula>,
    isOtherName: (name: string, own: string) => boolean,
  ): string[] => {
    const lost = [...formulas]
      .filter(([own, formula]) => needsLost(formula, (name) => isOtherName(name, own)))
      .map(([own]) => own);
    for (const name of lost) formulas.delete(name);
    return lost.length > 0 ? [...lost, ...sweep(formulas, isOtherName)] : [];
  };
  const lostOutputs = sweep(outputs, () => false);
  const lostMetrics = sweep(
    metrics,
    (name, own) => events.has(name) || (name !== own && metrics.has(name)),
  );
  for (const { lines } of interior.plots) sweep(lines, (name) => metrics.has(name));
  return [
    ...severed.wires.map((wire) => `wire ${wire}`),
    ...lostBlocks.map((name) => `block ${name}`),
    ...lostOutputs.map((name) => `output ${name}`),
    ...lostMetrics.map((name) => `metric ${name}`),
  ];
}
