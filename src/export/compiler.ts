/** The user's C compiler. */
import { builtins } from '../node/builtins.js';

const MOST_SECONDS = 600;

function run(command: readonly string[], folder?: string, signal?: AbortSignal) {
  const { execFile } = process.getBuiltinModule('node:child_process');
  const options = { cwd: folder, signal, timeout: 1000 * MOST_SECONDS, maxBuffer: 1 << 26 };
  return new Promise<{ isMissing: boolean; failure?: string }>((resolve) =>
    execFile(command[0], command.slice(1), options, (error, _, stderr) =>
      resolve({
        isMissing: error?.code === 'ENOENT',
        failure: error ? stderr.trim() || error.message : undefined,
      }),
    ),
  );
}

/**
 * The one that is asked for, or that CC names, or else the first of the usual ones. It may have
 * flags.
 */
export async function findCompiler(asked = process.env.CC): Promise<string[] | undefined> {
  const { fs, path } = builtins();
  for (const each of asked ? [asked] : ['cc', 'gcc', 'clang']) {
    const [program, ...flags] = fs.existsSync(each) ? [each] : each.trim().split(/\s+/);
    const command = [/[\\/]/.test(program) ? path.resolve(program) : program, ...flags];
    if (!(await run([...command, '--version'])).isMissing) return command;
  }
  return undefined;
}

/** Compiles the C files into `product`, in a folder that lasts as long as `use` does. */
export async function withCompiled<T>(
  compiler: readonly string[],
  {
    files,
    flags,
    product,
    signal,
  }: { files: Record<string, string>; flags: string[]; product: string; signal?: AbortSignal },
  use: (file: string) => T | Promise<T>,
): Promise<T> {
  const { fs, path } = builtins();
  const folder = fs.mkdtempSync(
    path.join(process.getBuiltinModule('node:os').tmpdir(), 'loopwright-'),
  );
  try {
    for (const [name, text] of Object.entries(files))
      fs.writeFileSync(path.join(folder, name), text);
    const sources = Object.keys(files).filter((name) => name.endsWith('.c'));
    const command = [
      compiler[0],
      '-std=c99',
      '-O2',
      ...compiler.slice(1),
      ...flags,
      '-o',
      product,
      ...sources,
      '-lm',
    ];
    const { failure } = await run(command, folder, signal);
    signal?.throwIfAborted();
    if (failure)
      throw new Error(`${compiler[0]} could not compile the code:\n${failure.slice(0, 2000)}`);
    return await use(path.join(folder, product));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
