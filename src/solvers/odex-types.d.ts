/** The part of odex that is used. The package ships sources that do not pass strict checks. */
export type Dense = (component: number, x: number) => number;

export class Solver {
  constructor(size: number);
  maxSteps: number;
  initialStepSize: number;
  maxStepSize: number;
  stabilityCheckCount: number;
  denseOutput: boolean;
  relativeTolerance: number;
  absoluteTolerance: number | number[];
  solve(
    f: (x: number, y: number[]) => number[],
    x: number,
    y0: number[],
    xEnd: number,
    onStep: (count: number, xOld: number, x: number, y: number[], dense?: Dense) => boolean,
  ): unknown;
}
