export { LinearAlgebraError } from './checks.js';
export { eigenvalues, symmetricEigenvalues, type Eigenvalue } from './eigenvalues.js';
export { expm } from './expm.js';
export { determinant, inverse } from './lu.js';
export { lyap } from './lyapunov.js';
export { place } from './placement.js';
export { care, dare, dlqr, lqr } from './riccati.js';
export { pinv, rank, singularValues } from './singular-values.js';
export { solve } from './solve.js';
