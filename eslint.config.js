import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Each layer may import only those before it. */
const layers = [
  'language',
  'procedure',
  'diagram',
  'compiler',
  'scheduler',
  'linearization',
  'node',
  'model',
  'results',
  'drawing',
  'studies',
  'export',
  'cli',
];
const folderOf = (layer) => (layer === 'results' ? 'formats/results' : layer);
const importsOf = (some) => `\\.\\./(${some.map(folderOf).join('|')})/|\\.\\./(\\.\\./)*index\\.js`;

const forbid = (files, regex, message) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  typescript.configs.strict,
  layers
    .slice(0, -1)
    .map((layer, index) =>
      forbid(
        `src/${folderOf(layer)}/**`,
        importsOf(layers.slice(index + 1)),
        `Imports run one way: ${layers.join(' <- ')}.`,
      ),
    ),
  forbid('src/lti/**', importsOf(layers.slice(1)), 'Linear systems know nothing of diagrams.'),
  forbid('src/optimization/**', importsOf(layers.slice(1)), 'Searches know nothing of diagrams.'),
  forbid('src/solvers/**', importsOf(layers), 'Solvers know nothing of diagrams.'),
  forbid(
    'src/formats/logs/**',
    importsOf(layers.slice(3)),
    'Blocks read logs, so the readers know nothing of the engine.',
  ),
  forbid(
    'src/studio/**',
    '(\\.\\./){2,}(compiler|scheduler|solvers|linearization|lti|model|formats|studies|export|blocks)/',
    'The studio reaches the engine through the public API.',
  ),
  forbid('blocks/**', '/src/(?!block-api\\.js$)', 'A block uses only the public block API.'),
  {
    files: ['examples/**', 'test/released/programs/**'],
    languageOptions: {
      globals: { AbortSignal: false, console: false, process: false, require: false },
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
