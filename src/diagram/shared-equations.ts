/** Blocks of one type mostly build the same text. They share it, and all that follows from it. */
import type { EquationBlock, Equations } from './definition.js';

const MOST_KEPT = 100;
const known = new WeakMap<EquationBlock, Map<string, Equations>>();

/** Whether JSON holds all of it. A formula belongs to its place in a diagram. */
function isText(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value === 'string' || typeof value === 'boolean') return true;
  if (typeof value !== 'object' || value === null || 'tree' in value) return false;
  return Object.values(value).every(isText);
}

/** The equations of a definition, with those that it has built in their place. */
export function sharedEquations(definition: EquationBlock, built: Equations): Equations {
  if (Object.keys(built).length === 0) return definition;
  if (!isText(built)) return { ...definition, ...built };
  let variants = known.get(definition);
  if (!variants || variants.size >= MOST_KEPT) known.set(definition, (variants = new Map()));
  const text = JSON.stringify(built);
  let equations = variants.get(text);
  if (!equations) variants.set(text, (equations = { ...definition, ...JSON.parse(text) }));
  return equations as Equations;
}
