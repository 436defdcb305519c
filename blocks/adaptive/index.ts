import { controlLaw } from './control-law.js';
import { deadZoneTerm } from './dead-zone-term.js';
import { gainRegression } from './gain-regression.js';
import { gainReview } from './gain-review.js';
import { gradientIdentifier } from './gradient-identifier.js';
import { identifierDifference } from './identifier-difference.js';
import { identifierFilter } from './identifier-filter.js';
import { identifierWindow } from './identifier-window.js';
import { leakageTerm } from './leakage-term.js';
import { leastSquares } from './least-squares.js';
import { matchingGains } from './matching-gains.js';
import { memoryIntegral } from './memory-integral.js';
import { memoryStack } from './memory-stack.js';
import { memoryTerm } from './memory-term.js';
import { mixingTerm } from './mixing-term.js';
import { observerIdentifier } from './observer-identifier.js';
import { outputStates } from './output-states.js';
import { plant } from './plant.js';
import { plantEstimate } from './plant-estimate.js';
import { predictionTerm } from './prediction-term.js';
import { promisedRate } from './promised-rate.js';
import { radialBasis } from './radial-basis.js';
import { recursiveLeastSquares } from './recursive-least-squares.js';
import { referenceModel } from './reference-model.js';
import { switchedLaw } from './switched-law.js';
import { trackingError } from './tracking-error.js';
import { trackingTerm } from './tracking-term.js';
import { updateLaw } from './update-law.js';

export const adaptive = [
  plant,
  referenceModel,
  outputStates,
  identifierFilter,
  identifierWindow,
  identifierDifference,
  gradientIdentifier,
  observerIdentifier,
  recursiveLeastSquares,
  gainRegression,
  memoryStack,
  memoryIntegral,
  leastSquares,
  plantEstimate,
  matchingGains,
  radialBasis,
  trackingError,
  trackingTerm,
  memoryTerm,
  predictionTerm,
  mixingTerm,
  leakageTerm,
  deadZoneTerm,
  updateLaw,
  switchedLaw,
  controlLaw,
  promisedRate,
  gainReview,
];
