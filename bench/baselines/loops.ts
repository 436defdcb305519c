/** The workloads written by hand in JavaScript: typed arrays, and no allocation in a step. */

type Slopes = (x: Float64Array, out: Float64Array) => void;

function along(out: Float64Array, x: Float64Array, h: number, k: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = x[i] + h * k[i];
}

function finish(
  x: Float64Array,
  h: number,
  k1: Float64Array,
  k2: Float64Array,
  k3: Float64Array,
  k4: Float64Array,
): void {
  for (let i = 0; i < x.length; i++) x[i] += h * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
}

/** Gives a function that takes one classical Runge-Kutta step in place. */
function rungeKutta(size: number, slopes: Slopes) {
  const [k1, k2, k3, k4, y] = Array.from({ length: 5 }, () => new Float64Array(size));
  return (x: Float64Array, h: number) => {
    slopes(x, k1);
    along(y, x, h / 2, k1);
    slopes(y, k2);
    along(y, x, h / 2, k2);
    slopes(y, k3);
    along(y, x, h, k3);
    slopes(y, k4);
    finish(x, h / 6, k1, k2, k3, k4);
  };
}

function logOf(
  x: Float64Array,
  slopes: Slopes,
  steps: number,
  h: number,
  logged: number,
): Float64Array {
  const step = rungeKutta(x.length, slopes);
  const log = new Float64Array(steps + 1).fill(x[logged]);
  for (let row = 1; row <= steps; row++) {
    step(x, h);
    log[row] = x[logged];
  }
  return log;
}

/** Each lag reads only the one before, so all four stages fit in one pass down the chain. */
export function lags(gains: Float64Array): Float64Array {
  const [h, steps, logged] = [0.01, 1000, 5];
  const x = new Float64Array(gains.length).fill(0.5);
  const log = new Float64Array(steps + 1).fill(x[logged]);
  for (let row = 1; row <= steps; row++) {
    let [u1, u2, u3, u4] = [1, 1, 1, 1];
    for (let i = 0; i < x.length; i++) {
      const gain = gains[i];
      const x1 = x[i];
      const k1 = gain * (u1 - x1);
      const x2 = x1 + (h / 2) * k1;
      const k2 = gain * (u2 - x2);
      const x3 = x1 + (h / 2) * k2;
      const k3 = gain * (u3 - x3);
      const x4 = x1 + h * k3;
      x[i] = x1 + (h / 6) * (k1 + 2 * (k2 + k3) + gain * (u4 - x4));
      u1 = x1;
      u2 = x2;
      u3 = x3;
      u4 = x4;
    }
    log[row] = x[logged];
  }
  return log;
}

/** dx/dt = A x + 1, with A row by row. */
function denseSlopes(A: Float64Array, x: Float64Array, out: Float64Array): void {
  const size = x.length;
  for (let row = 0; row < size; row++) {
    const first = row * size;
    let sum = 1;
    for (let column = 0; column < size; column++) sum += A[first + column] * x[column];
    out[row] = sum;
  }
}

export const dense = (A: Float64Array, size: number) =>
  logOf(new Float64Array(size), (x, out) => denseSlopes(A, x, out), 100, 0.01, 0);

/** A 1 kHz PI controller with a limit, round a pendulum on a motor. One tick in ten is logged. */
export function sampled(): Float64Array {
  const [h, ticks] = [0.001, 100_000];
  const log = new Float64Array(ticks / 10 + 1);
  const push = (angle: number, speed: number, torque: number) =>
    torque - 2 * speed - 4 * Math.sin(angle);
  let [angle, speed, torque, integral] = [0, 0, 0, 0];
  for (let tick = 0; tick <= ticks; tick++) {
    const error = Math.sin(tick * h) - angle;
    const u = Math.min(Math.max(6 * error + integral, -3), 3);
    integral += 2 * h * error;
    if (tick % 10 === 0) log[tick / 10] = angle;

    const a1 = push(angle, speed, torque);
    const b1 = 20 * (u - torque);
    const speed2 = speed + (h / 2) * a1;
    const a2 = push(angle + (h / 2) * speed, speed2, torque + (h / 2) * b1);
    const b2 = b1 - 10 * h * b1;
    const speed3 = speed + (h / 2) * a2;
    const a3 = push(angle + (h / 2) * speed2, speed3, torque + (h / 2) * b2);
    const b3 = b1 - 10 * h * b2;
    const speed4 = speed + h * a3;
    const a4 = push(angle + h * speed3, speed4, torque + h * b3);
    const b4 = b1 - 20 * h * b3;
    angle += (h / 6) * (speed + 2 * (speed2 + speed3) + speed4);
    speed += (h / 6) * (a1 + 2 * (a2 + a3) + a4);
    torque += (h / 6) * (b1 + 2 * (b2 + b3) + b4);
  }
  return log;
}
