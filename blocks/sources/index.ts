import { chirp } from './chirp.js';
import { constant } from './constant.js';
import { fromCsv, fromFile } from './from-file.js';
import { multisine } from './multisine.js';
import { noise } from './noise.js';
import { piecewise } from './piecewise.js';
import { prbs } from './prbs.js';
import { pulse } from './pulse.js';
import { ramp } from './ramp.js';
import { sawtooth } from './sawtooth.js';
import { sine } from './sine.js';
import { square } from './square.js';
import { step } from './step.js';

export const sources = [
  constant,
  step,
  ramp,
  pulse,
  sine,
  square,
  sawtooth,
  chirp,
  multisine,
  prbs,
  noise,
  piecewise,
  fromFile,
  fromCsv,
];
