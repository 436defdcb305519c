import { bayesLeastSquares } from './bayes-least-squares.js';
import { cautiousGains } from './cautious-gains.js';
import { changeWatch } from './change-watch.js';
import { loadObserver } from './load-observer.js';
import { modelSizes } from './model-sizes.js';
import { outputFilter } from './output-filter.js';
import { probe } from './probe.js';
import { sampleScreen } from './sample-screen.js';
import { smoothFilter } from './smooth-filter.js';

export const cautious = [
  smoothFilter,
  outputFilter,
  modelSizes,
  sampleScreen,
  bayesLeastSquares,
  cautiousGains,
  changeWatch,
  probe,
  loadObserver,
];
