/** All that a program can name in a built copy of the package, as lines of text. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import ts from 'typescript';
import { startNode } from '../cli/support.js';

const parsed = (file) =>
  ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true);

export function declaredExports(file) {
  const { elements } = parsed(file).statements.findLast(ts.isExportDeclaration).exportClause;
  const namesOf = (some) => some.map(({ name }) => name.text);
  return { all: namesOf(elements), values: namesOf(elements.filter((each) => !each.isTypeOnly)) };
}

/** Each exported type, and the members of those that are objects: methods, options and fields. */
function typesOf(file) {
  const program = ts.createProgram([file], { noResolve: true, types: [], lib: ['lib.es5.d.ts'] });
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(file);
  const isOwnAndPublic = ({ declarations: [first] = [] }) =>
    first?.getSourceFile() === source &&
    !(ts.getCombinedModifierFlags(first) & ts.ModifierFlags.Private);
  return checker.getExportsOfModule(checker.getSymbolAtLocation(source)).flatMap((exported) => {
    const symbol = checker.getAliasedSymbol(exported);
    if (!(symbol.flags & ts.SymbolFlags.Type)) return [];
    const members = checker.getDeclaredTypeOfSymbol(symbol).getProperties().filter(isOwnAndPublic);
    const type = `type ${exported.name}`;
    return [type, ...members.map(({ name }) => `${type}.${name}`)];
  });
}

async function commandsOf(root) {
  const listedIn = async (args, pattern) => {
    const { stdout } = await startNode(root, ['dist/cli.js', ...args, '--help']).done;
    return [...stdout.matchAll(pattern)].map(([, word]) => word);
  };
  const lines = [];
  for (const command of await listedIn([], /^ {2}(?!help|loopwright)([a-z]+) /gm)) {
    const flags = await listedIn([command], /^ {2}(--[\w-]+)/gm);
    lines.push(`command ${command}`, ...flags.map((flag) => `command ${command} ${flag}`));
  }
  return lines;
}

function blockLines({ type, params = {} }) {
  const linesOf = ([name, { schema, optional, default: fallback }]) => [
    name,
    ...(optional || fallback !== undefined ? [`${name} may be left out`] : []),
    ...Object.values(schema.enum ?? {}).map((choice) => `${name}=${choice}`),
  ];
  const lines = Object.entries(params).flatMap(linesOf);
  return [`block ${type}`, ...lines.map((line) => `block ${type} ${line}`)];
}

export async function surfaceOf(root) {
  const require = createRequire(join(root, 'package.json'));
  const library = require('loopwright');
  const named = (prefix, record) => Object.keys(record).map((name) => prefix + name);
  return [
    ...named('path ', require('loopwright/package.json').exports),
    ...named('export ', library),
    ...named('export linear.', library.linear),
    ...named('export param.', library.param),
    ...typesOf(join(root, 'dist/index.d.ts')),
    ...(await commandsOf(root)),
    ...library.builtInBlocks.flatMap(blockLines),
    ...named('diagram ', library.shippedDiagrams()),
  ];
}
