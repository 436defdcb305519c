/** How a worker knows that its block types are those of the sweep. */
import type { Build } from '../../model/build.js';
import type { BlockDefinition } from '../../diagram/definition.js';
import type { Registry } from '../../diagram/flatten.js';
import { instancesOf } from '../../diagram/instance.js';
import { listed, quoted } from '../../language/wording.js';
import { builtInBlocks } from '../../model/library/registry.js';
import { blockSources, digestOf } from '../../node/block-sources.js';

export interface Fingerprint {
  type: string;
  /** Of its ports, parameters and equations. For a built-in type the version serves. */
  outline?: string;
  /** Of its files. A type that a script made has none. */
  source?: string;
}

/** The text of a function is left out, as it depends on the tool that loaded it. */
function outlineOf(definition: BlockDefinition): string {
  const params = Object.entries(definition.params ?? {}).map(([name, param]) => [
    name,
    param.kind,
    param.default,
    param.optional,
  ]);
  const outline = { ...definition, params, summary: '', about: '', example: '' };
  const entries = Object.entries(outline).sort(([a], [b]) => (a < b ? -1 : 1));
  const exactly = (_: string, value: unknown) =>
    typeof value === 'function' ? 'function' : typeof value === 'number' ? String(value) : value;
  return digestOf([JSON.stringify(entries, exactly)]);
}

function fingerprintOf(definition: BlockDefinition): Fingerprint {
  const { type } = definition;
  if (builtInBlocks.includes(definition)) return { type };
  return { type, outline: outlineOf(definition), source: blockSources.get(definition)?.digest };
}

const typesIn = ({ root }: Build) => [
  ...new Set(instancesOf(root()).flatMap(({ definition }) => definition ?? [])),
];

export const fingerprintsOf = (build: Build) => typesIn(build).map(fingerprintOf);

export function checkFingerprints(wanted: readonly Fingerprint[], registry: Registry): void {
  const differing = wanted.filter(({ type, outline, source }) => {
    const definition = registry.get(type);
    const own = definition && fingerprintOf(definition);
    return !own || own.outline !== outline || (source !== undefined && own.source !== source);
  });
  if (differing.length === 0) return;
  const types = listed(differing.map(({ type }) => quoted(type)));
  throw new Error(`its code for ${types} is not the sweep's. Give both the same --blocks files.`);
}

/** Whether there are functions that no fingerprint covers, and that only their results can show. */
export const hasUnseenCode = (build: Build) =>
  typesIn(build).some(
    (definition) =>
      !builtInBlocks.includes(definition) &&
      !blockSources.has(definition) &&
      ['build', 'functions', 'stream'].some((key) => key in definition),
  );
