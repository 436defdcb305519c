/**
 * A random loop by Euler's method on a fine grid, with every switch decided afresh in each step.
 * It locates nothing and knows no sliding, and it shares no code with the engine.
 */
const clamp = (value, limit) => Math.max(-limit, Math.min(limit, value));

function referenceAt({ kind, time, period, rate, size }, t) {
  if (kind === 'step') return t >= time ? size : 0;
  if (kind === 'square') return t % period < period / 2 ? size : -size;
  return size * Math.sin(rate * t);
}

function controllerOf({ kind, kp, ki, kd = 0, filter = 0, period, limit }, h) {
  let [integral, lowpass, held, count] = [0, 0, 0, 0];
  if (kind === 'gain and integrator') {
    return (e) => {
      const u = kp * e + integral;
      integral = clamp(integral + h * ki * e, limit);
      return u;
    };
  }
  const every = period ? Math.round(period / h) : 1;
  return (e) => {
    if (count++ % every !== 0) return held;
    const slope = filter * (e - lowpass);
    const wanted = kp * e + integral + kd * slope;
    if (!(wanted >= limit && e > 0) && !(wanted <= -limit && e < 0)) integral += every * h * ki * e;
    lowpass += h * slope;
    return (held = clamp(wanted, limit));
  };
}

function nonlinearOf({ kind, limit, rate, width, step, band, height, knee, slope }, h) {
  let y = kind === 'relay' ? -height : 0;
  return {
    saturation: (u) => clamp(u, limit),
    'dead-zone': (u) => u - clamp(u, limit),
    'rate-limiter'(u) {
      const before = y;
      y += clamp(u - y, rate * h);
      return before;
    },
    backlash: (u) => (y = Math.min(Math.max(y, u - width / 2), u + width / 2)),
    quantizer: (u) => step * Math.sign(u) * Math.floor(Math.abs(u) / step + 0.5),
    relay: (u) => (y = u >= band ? height : u <= -band ? -height : y),
    lookup: (u) => clamp(u, knee) + slope * clamp(u - clamp(u, knee), 4),
  }[kind];
}

/** `x[0]` is the output. */
function plantOf({ kind, den, mass, coulomb, moves }, h) {
  const x = new Float64Array(3);
  if (kind === 'mass') {
    const push = (u) => {
      const free = x[1] + (h * (u - x[1])) / mass;
      x[1] = free - clamp(free, (h * coulomb) / mass);
      x[0] = moves ? x[0] + h * x[1] : x[1];
    };
    return { x, push };
  }
  const order = den.length - 1;
  const push = (u) => {
    let highest = u;
    for (let i = 0; i < order; i++) highest -= den[order - i] * x[i];
    for (let i = 0; i < order; i++) x[i] += h * (i + 1 < order ? x[i + 1] : highest / den[0]);
  };
  return { x, push };
}

/** The plant's output at 1,001 even times, with `fineness` steps from each to the next. */
export function referenceRun(loop, fineness) {
  const steps = 1000 * fineness;
  const h = loop.stop / steps;
  const controller = controllerOf(loop.controller, h);
  const [first, second] = loop.nonlinear.map((block) => nonlinearOf(block, h));
  const plant = plantOf(loop.plant, h);
  const line = new Float64Array(Math.round(loop.delay / h) + 1);
  const rows = [];
  for (let k = 0; k <= steps; k++) {
    if (k % fineness === 0) rows.push(plant.x[0]);
    const error = referenceAt(loop.reference, (k * loop.stop) / steps) - plant.x[0];
    line[k % line.length] = second(first(controller(error)));
    plant.push(line[(k + 1) % line.length]);
  }
  return rows;
}
