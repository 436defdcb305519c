import type { BlockDefinition } from '../src/block-api.js';
import { adaptive } from './adaptive/index.js';
import { cautious } from './cautious/index.js';
import { continuous } from './continuous/index.js';
import { control } from './control/index.js';
import { custom } from './custom/index.js';
import { diagnostics } from './diagnostics/index.js';
import { discrete } from './discrete/index.js';
import { math } from './math/index.js';
import { nonlinear } from './nonlinear/index.js';
import { robust } from './robust/index.js';
import { sinks } from './sinks/index.js';
import { sources } from './sources/index.js';

/** The built-in block types, by family. */
export const library: Readonly<Record<string, readonly BlockDefinition[]>> = {
  Custom: custom,
  Sources: sources,
  'Math and routing': math,
  Nonlinear: nonlinear,
  Continuous: continuous,
  Discrete: discrete,
  Control: control,
  Sinks: sinks,
  'Adaptive control': [...adaptive, ...robust, ...cautious],
  Diagnostics: diagnostics,
};
