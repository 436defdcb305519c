/** The library of an FMU for this platform. */
import { builtins } from '../../node/builtins.js';
import { withCompiled } from '../compiler.js';

const SYSTEMS: Record<string, { old: string; now: string; ending: string }> = {
  linux: { old: 'linux', now: 'linux', ending: 'so' },
  darwin: { old: 'darwin', now: 'darwin', ending: 'dylib' },
  win32: { old: 'win', now: 'windows', ending: 'dll' },
};
const PROCESSORS: Record<string, string> = {
  x64: 'x86_64',
  ia32: 'x86',
  arm64: 'aarch64',
  arm: 'aarch32',
};

/** Its name in the archive, if the standard has one for this platform. */
export function binaryNameOf(identifier: string, version: 2 | 3): string | undefined {
  const [system, processor] = [SYSTEMS[process.platform], PROCESSORS[process.arch]];
  if (!system || !processor) return undefined;
  const platform =
    version === 2
      ? `${system.old}${processor.endsWith('64') ? 64 : 32}`
      : `${processor}-${system.now}`;
  return `binaries/${platform}/${identifier}.${system.ending}`;
}

export function binaryOf(
  compiler: readonly string[],
  source: string,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const flags = [
    '-shared',
    '-DWITHOUT_FMI_HEADERS',
    ...(process.platform === 'win32' ? [] : ['-fPIC']),
  ];
  const product = `model.${SYSTEMS[process.platform].ending}`;
  return withCompiled(compiler, { files: { 'model.c': source }, flags, product, signal }, (file) =>
    builtins().fs.readFileSync(file),
  );
}
