/** Turns the modules of `--blocks`, with the files that they import, into one script. */
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createJiti } from 'jiti';
import { decodeText } from '../../diagram/text.js';
import { listed, messageOf, quoted } from '../../language/wording.js';
import { disk } from '../../node/disk.js';
import { PACKAGES, type ModuleScript } from '../protocol.js';
import { stampOf, statusOf } from './stamps.js';

/** How jiti writes an import of any kind. */
const IMPORT = /(?<![\w$.])(?:jitiImport|require)\(\s*(['"`])([^'"`$]+)\1\s*\)/g;
const SYNTAX_ERROR = /^exports\.__JITI_ERROR__ = (.*)$/m;
const isPath = (name: string) => /^(?:[./#]|file:)/.test(name);

const jiti = createJiti(import.meta.url, { fsCache: false, interopDefault: false });

function codeOf(file: string): string {
  if (!statSync(file).isFile()) throw new Error(`${disk.label(file)} is not a regular file`);
  const source = decodeText(readFileSync(file));
  if (file.endsWith('.json')) {
    const value = `Object(JSON.parse(${JSON.stringify(source)}))`;
    return `module.exports = ${value}; module.exports.default ??= module.exports;`;
  }
  const ts = /\.[cm]?ts$/.test(file);
  const babel = { comments: false };
  const code = jiti.transform({ source, filename: file, ts, async: true, babel });
  const [, fault] = SYNTAX_ERROR.exec(code) ?? [];
  if (fault === undefined) return code;
  const { line, column, message } = JSON.parse(fault);
  throw new Error(`${disk.label(file)}:${line}:${column + 1}: ${message.trim()}`);
}

function fileMeant(name: string, from: string): string {
  const what = `${disk.label(from)} imports ${quoted(name)}`;
  if (!isPath(name)) {
    const kind = isBuiltin(name) ? 'a part of Node' : 'a package';
    const allowed = `In the studio a module can import ${listed([...PACKAGES, 'its own files'])}.`;
    throw new Error(`${what}, ${kind} that the browser does not have. ${allowed}`);
  }
  const url = jiti.esmResolve(name, { parentURL: pathToFileURL(from), try: true });
  const found = url?.startsWith('file:') && disk.find(fileURLToPath(url));
  if (!found) throw new Error(`${what}, but there is no such file`);
  return found;
}

/** A file's unit follows those of its imports. `files` is filled with all that are read. */
function scriptOf(modules: readonly string[], files: string[]): string {
  const units: string[] = [];
  const add = (file: string, module: string): number => {
    if (files.includes(file)) return files.indexOf(file);
    const id = files.push(file) - 1;
    const code = codeOf(file);
    const names = Array.from(code.matchAll(IMPORT), ([, , name]) => name);
    const imports = names
      .filter((name) => !PACKAGES.some((known) => known === name))
      .map((name) => [name, add(fileMeant(name, file), module)]);
    const about = JSON.stringify({ id, module, imports: Object.fromEntries(imports) });
    units.push(`{ ...${about}, async run(exports, module, require, jitiImport) {\n${code}\n} }`);
    return id;
  };
  const entries = modules.map((module) => {
    try {
      if (!statSync(module, { throwIfNoEntry: false })) throw new Error('there is no such file');
      return { module, id: add(realpathSync(module), module) };
    } catch (cause) {
      throw new Error(`--blocks ${module}: ${messageOf(cause)}`, { cause });
    }
  });
  return `{ entries: ${JSON.stringify(entries)}, units: [\n${units.join(',\n')}\n] }`;
}

export class BlockScript {
  /** Why the modules cannot be sent to a browser, if they cannot. */
  failure?: string;
  private text = '';
  private files: string[] = [];
  private status?: string;

  constructor(readonly modules: readonly string[]) {
    this.latest();
  }

  /** The script for the files as they are now, with a stamp of its content. */
  latest(): { text: string; stamp: string } {
    // A file that an import lacks may appear anywhere, so after a failure all is tried again.
    if (this.failure !== undefined || this.status !== this.statusNow()) this.build();
    return { text: this.text, stamp: stampOf(this.text) };
  }

  private build(): void {
    // Taken first, so that a change during the reading brings another.
    this.status = this.statusNow();
    this.files = [];
    this.failure = undefined;
    let value: string;
    try {
      value = scriptOf(this.modules, this.files);
    } catch (error) {
      this.failure = messageOf(error);
      value = JSON.stringify({ failure: this.failure } satisfies ModuleScript);
    }
    this.text = `self.blockModules = ${value};\n`;
  }

  private statusNow(): string {
    return [...this.modules, ...this.files].map(statusOf).join();
  }
}
