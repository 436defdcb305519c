import { defineConfig } from 'vitest/config';

/** Tests that need more than npm gives: git, Redis, Chromium, C compilers, QEMU and FMPy. */
export default defineConfig({
  test: {
    include: ['test/system/**/*.test.ts'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    fileParallelism: false,
  },
});
