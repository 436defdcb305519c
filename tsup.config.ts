import { defineConfig, type Options } from 'tsup';
import { markTypeExports } from './scripts/declarations.js';
import { define } from './scripts/shipped.js';

const shared: Options = {
  target: 'node20',
  silent: true,
  splitting: true,
  define,
};

// tsup has no hook that waits for the declarations.
process.once('beforeExit', () => markTypeExports('dist'));

export default defineConfig([
  { ...shared, entry: { index: 'src/index.ts' }, format: 'esm', dts: true },
  { ...shared, entry: { index: 'src/index.ts' }, format: 'cjs', dts: true, shims: true },
  {
    ...shared,
    entry: { cli: 'src/cli/main.ts', 'sweep-thread': 'src/cli/sweep-thread.ts' },
    format: 'esm',
  },
]);
