/** The names that MATLAB accepts for variables and fields. */

export const LONGEST_NAME = 63;
/** A name that is made up leaves room for a number. */
const LONGEST_STEM = LONGEST_NAME - 8;

/** As `iskeyword` lists them. */
const KEYWORDS = new Set(
  `break case catch classdef continue else elseif end for function global if otherwise parfor
  persistent return spmd switch try while`.split(/\s+/),
);

const isValid = (name: string) =>
  /^[A-Za-z]\w*$/.test(name) && name.length <= LONGEST_NAME && !KEYWORDS.has(name);

function stemOf(name: string): string {
  // `end` becomes `xEnd`, as with MATLAB's own makeValidName.
  if (KEYWORDS.has(name)) return `x${name[0].toUpperCase()}${name.slice(1)}`;
  return name
    .replace(/\W/g, '_')
    .replace(/^(?![A-Za-z])/, 'x')
    .slice(0, LONGEST_STEM);
}

/**
 * An identifier for each of `names`, which must differ. One that is valid and not `taken` is its
 * own, wherever it stands in the list.
 */
export function identifiers(names: readonly string[], taken: readonly string[] = []): string[] {
  const kept = new Set(names.filter((name) => isValid(name) && !taken.includes(name)));
  const used = new Set([...taken, ...kept]);
  return names.map((name) => {
    if (kept.has(name)) return name;
    const stem = stemOf(name);
    let identifier = stem;
    for (let count = 2; used.has(identifier); count++) identifier = `${stem}_${count}`;
    used.add(identifier);
    return identifier;
  });
}
