import { withoutComments } from './names.js';

/**
 * The small functions that exported C may call. A file gets only those that it needs. `fabs` and
 * the like stand for those of its own precision, and each number that is not whole has a cast.
 */
export const HELPERS = {
  smaller: `
/* Unlike fmin, it passes a NaN on. */
static real smaller(real a, real b) { return a < b || a != a ? a : b; }`,

  larger: `
/* Unlike fmax, it passes a NaN on. */
static real larger(real a, real b) { return a > b || a != a ? a : b; }`,

  sign: `
static real sign(real a) { return a > 0 ? 1 : a < 0 ? -1 : a; }`,

  are_finite: `
static int are_finite(int count, const real *x) {
  int all = 1;
  for (int i = 0; i < count; i++) all &= fabs(x[i]) < (real)INFINITY;
  return all;
}`,

  total: `
static real total(int count, const real *x) {
  real sum = 0;
  for (int i = 0; i < count; i++) sum += x[i];
  return sum;
}`,

  are_numbers: `
static int are_numbers(int count, const real *x) {
  int all = 1;
  for (int i = 0; i < count; i++) all &= x[i] == x[i];
  return all;
}`,

  place_among: `
/* The index rounded down, and held from 0 to count - 1. */
static int place_among(int count, real index) {
  return index >= (real)(count - 1) ? count - 1 : index > 0 ? (int)index : 0;
}`,

  interval: `
/* The index of the last of the rising knots at or below the value, or -1. */
static real interval(int count, const real *knots, real value) {
  int low = -1, high = count;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (knots[middle] <= value) low = middle;
    else high = middle;
  }
  return (real)low;
}`,

  dot: `
/* The elements of a lie p apart, and those of b lie q apart. */
static real dot(int count, const real *a, int p, const real *b, int q) {
  real sum = 0;
  for (int i = 0; i < count; i++) sum += a[i * p] * b[i * q];
  return sum;
}`,

  norm: `
/* Scaled, so that no square overflows or vanishes. The elements lie p apart. */
static real norm(int count, const real *x, int p) {
  real top = 0, sum = 0;
  for (int i = 0; i < count; i++) top = larger(top, fabs(x[i * p]));
  if (!(top > 0 && top < (real)INFINITY)) return top;
  for (int i = 0; i < count; i++) {
    const real share = x[i * p] / top;
    sum += share * share;
  }
  return top * sqrt(sum);
}`,

  invert_stage: `
/* Turns a Jacobian J into the inverse of I - step J, by Gauss and Jordan's elimination. */
static inline void invert_stage(int n, real step, real *a) {
  UNROLLED for (int i = 0; i < n * n; i++) a[i] *= -step;
  UNROLLED for (int i = 0; i < n; i++) a[i * n + i] += 1;
  UNROLLED for (int k = 0; k < n; k++) {
    const real scale = 1 / a[k * n + k];
    a[k * n + k] = 1;
    UNROLLED for (int j = 0; j < n; j++) a[k * n + j] *= scale;
    UNROLLED for (int i = 0; i < n; i++) {
      const real factor = a[i * n + k];
      if (i == k) continue;
      a[i * n + k] = 0;
      UNROLLED for (int j = 0; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
    }
  }
}`,

  reflect: `
/* Householder's reflection that clears column k of a below the diagonal. It acts on b too. */
static void reflect(int rows, int cols, real *a, int k, int more, real *b) {
  real *const v = a + k * cols + k;
  const int count = rows - k;
  const real size = norm(count, v, cols), length = v[0] < 0 ? -size : size;
  if (size == 0) return;
  for (int i = 0; i < count; i++) v[i * cols] /= length;
  v[0] += 1;
  for (int j = k + 1; j < cols + more; j++) {
    real *const x = j < cols ? a + k * cols + j : b + k * more + (j - cols);
    const int p = j < cols ? cols : more;
    const real share = dot(count, v, cols, x, p) / v[0];
    for (int i = 0; i < count; i++) x[i * p] -= share * v[i * cols];
  }
  for (int i = 0; i < count; i++) v[i * cols] = i == 0 ? -length : 0;
}`,

  triangle: `
/* The R of a = Q R, for rows >= cols. It spoils a, and tells whether it could be done. */
static int triangle(int rows, int cols, real *a, real *r) {
  for (int k = 0; k < cols; k++) reflect(rows, cols, a, k, 0, a);
  memcpy(r, a, sizeof(real) * (size_t)(cols * cols));
  return are_finite(rows * cols, a);
}`,

  solve: `
/* Solves a x = b, by least squares if rows > cols. It spoils a and b, and needs a full rank. */
static int solve(int rows, int cols, int more, real *a, real *b, real *x) {
  for (int i = 0; i < rows && rows == cols; i++) {
    const real size = norm(cols, a + i * cols, 1);
    if (!(size > 0)) return 0;
    for (int j = 0; j < cols; j++) a[i * cols + j] /= size;
    for (int j = 0; j < more; j++) b[i * more + j] /= size;
  }
  for (int k = 0; k < cols; k++) {
    reflect(rows, cols, a, k, more, b);
    if (!(fabs(a[k * cols + k]) > (real)rows * EPSILON * norm(k + 1, a + k, cols))) return 0;
  }
  for (int i = cols - 1; i >= 0; i--) {
    for (int j = 0; j < more; j++) {
      real sum = b[i * more + j];
      for (int k = i + 1; k < cols; k++) sum -= a[i * cols + k] * x[k * more + j];
      x[i * more + j] = sum / a[i * cols + i];
    }
  }
  return are_finite(cols * more, x);
}`,

  rotate: `
static void rotate(int count, real *x, real *y, int p, real cosine, real sine) {
  for (int i = 0; i < count; i++) {
    const real old = x[i * p];
    x[i * p] = cosine * old - sine * y[i * p];
    y[i * p] = sine * old + cosine * y[i * p];
  }
}`,

  orthogonalise: `
/*
 * Jacobi's method on one side: turns the columns of a, or its rows if it is wide, until they are at
 * right angles. The rows of v are turned with them, unless it is null. It divides a by its norm,
 * and gives that.
 */
static real orthogonalise(int rows, int cols, real *a, real *v) {
  const int count = rows < cols ? rows : cols, length = rows + cols - count;
  const int p = rows < cols ? 1 : cols, apart = rows < cols ? cols : 1;
  const real size = norm(rows * cols, a, 1);
  int has_turned = size > 0 && size < (real)INFINITY;
  for (int i = 0; i < rows * cols && has_turned; i++) a[i] /= size;
  for (int sweep = 0; sweep < 30 && has_turned; sweep++) {
    has_turned = 0;
    for (int i = 0; i < count; i++) {
      for (int j = i + 1; j < count; j++) {
        real *const x = a + i * apart, *const y = a + j * apart;
        const real xx = dot(length, x, p, x, p), yy = dot(length, y, p, y, p);
        const real xy = dot(length, x, p, y, p);
        if (fabs(xy) <= 2 * EPSILON * sqrt(xx) * sqrt(yy)) continue;
        if (smaller(xx, yy) <= EPSILON * EPSILON * EPSILON * EPSILON) continue;
        const real half = (yy - xx) / (2 * xy);
        const real tangent = (half < 0 ? -1 : 1) / (fabs(half) + sqrt(1 + half * half));
        const real cosine = 1 / sqrt(1 + tangent * tangent);
        rotate(length, x, y, p, cosine, cosine * tangent);
        if (v) rotate(count, v + i * count, v + j * count, 1, cosine, cosine * tangent);
        has_turned = 1;
      }
    }
  }
  return size;
}`,

  svd: `
/* The singular values, the largest first. It spoils a, and tells whether it could be done. */
static int svd(int rows, int cols, real *a, real *values) {
  const int count = rows < cols ? rows : cols;
  const real size = orthogonalise(rows, cols, a, NULL);
  for (int i = 0; i < count; i++) {
    const real value = size * (rows < cols ? norm(cols, a + i * cols, 1) : norm(rows, a + i, cols));
    int j = i;
    for (; j > 0 && values[j - 1] < value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
  return are_finite(count, values);
}`,

  pinv: `
/* The pseudoinverse. It spoils a, and v is room for a square of its shorter side. */
static int pinv(int rows, int cols, real *a, real *x, real *v) {
  const int is_wide = rows < cols, count = is_wide ? rows : cols, length = rows + cols - count;
  const int p = is_wide ? 1 : cols, apart = is_wide ? cols : 1;
  real top = 0;
  for (int i = 0; i < count * count; i++) v[i] = (real)(i % (count + 1) == 0);
  const real size = orthogonalise(rows, cols, a, v);
  for (int k = 0; k < count; k++) top = larger(top, norm(length, a + k * apart, p));
  for (int i = 0; i < rows * cols; i++) x[i] = 0;
  for (int k = 0; k < count; k++) {
    const real value = norm(length, a + k * apart, p);
    if (!(value > (real)length * EPSILON * top)) continue;
    for (int i = 0; i < count; i++) {
      const real weight = v[k * count + i] / value / value / size;
      for (int j = 0; j < length; j++)
        x[is_wide ? j * rows + i : i * rows + j] += weight * a[k * apart + j * p];
    }
  }
  return size < (real)INFINITY && are_finite(rows * cols, x);
}`,

  pinv_in_place: `
/* It needs room for the matrix, and for a square of its shorter side. */
static void pinv_in_place(int rows, int cols, real *room, real *a) {
  memcpy(room, a, sizeof(real) * (size_t)(rows * cols));
  if (!pinv(rows, cols, room, a, room + rows * cols)) a[0] = (real)NAN;
}`,

  twister_start: `
/* Matsumoto and Nishimura's Mersenne Twister has 624 words, and then the place of the next. */
static void twister_start(unsigned long *words, unsigned long seed) {
  words[0] = seed;
  for (unsigned long i = 1; i < 624; i++)
    words[i] = (1812433253UL * (words[i - 1] ^ (words[i - 1] >> 30)) + i) & 0xffffffffUL;
}`,

  twister: `
static unsigned long twister(unsigned long *words) {
  const unsigned long i = words[624], next = (i + 1) % 624;
  const unsigned long joined = (words[i] & 0x80000000UL) | (words[next] & 0x7fffffffUL);
  unsigned long bits = words[(i + 397) % 624] ^ (joined >> 1) ^ (joined & 1 ? 0x9908b0dfUL : 0);
  words[i] = bits;
  words[624] = next;
  bits ^= bits >> 11;
  bits ^= (bits << 7) & 0x9d2c5680UL;
  bits ^= (bits << 15) & 0xefc60000UL;
  return bits ^ (bits >> 18);
}`,

  xoroshiro: `
/* The low half of Blackman and Vigna's xoroshiro128+, from four words. */
static unsigned long xoroshiro(unsigned long *words) {
  const unsigned long long a = (unsigned long long)words[0] << 32 | words[1];
  const unsigned long long b = (unsigned long long)words[2] << 32 | words[3], both = a ^ b;
  const unsigned long long next[2] = {(a << 24 | a >> 40) ^ both ^ both << 16, both << 37 | both >> 27};
  for (int i = 0; i < 4; i++) words[i] = (unsigned long)(next[i / 2] >> (i % 2 ? 0 : 32) & 0xffffffffUL);
  return (unsigned long)((a + b) & 0xffffffffUL);
}`,

  normal: `
/*
 * Marsaglia's polar method. It finds two numbers at a time: spare[1] tells whether spare[0] holds
 * the second. Fewer than one in 1e42 draws runs out of tries, and gives 0.
 */
static real normal(unsigned long (*next)(unsigned long *), unsigned long *words, real *spare) {
  spare[1] = 1 - spare[1];
  if (spare[1] == 0) return spare[0];
  for (int tries = 0; tries < 64; tries++) {
    real point[2];
    for (int i = 0; i < 2; i++) {
      const real high = (real)(next(words) >> 5), low = (real)(next(words) >> 6);
      point[i] = (high + low / (real)67108864) / (real)67108864 - 1;
    }
    const real square = point[0] * point[0] + point[1] * point[1];
    if (square >= 1 || square == 0) continue;
    const real scale = sqrt(-2 * log(square) / square);
    spare[0] = scale * point[0];
    return scale * point[1];
  }
  return spare[0] = 0;
}`,

  turns_true: `
/* Whether a condition has become true since the last look. */
static int turns_true(real *was, real now) {
  const int has_turned = now == 1 && *was != 1;
  *was = now;
  return has_turned;
}`,

  crosses: `
/*
 * Whether a number, of which now is the sign, has reached or passed zero in a direction: 1 for up,
 * -1 for down, or 0 for either. was has its last two signs. Leaving zero counts always if leaving
 * is 2, and if it is 1 unless the number goes back the way that it came.
 */
static int crosses(real was[2], real now, int direction, int leaving) {
  const real before = was[0], earlier = was[1], way = sign(now - before);
  if (now == before) return 0;
  was[1] = before;
  was[0] = now;
  if (way != way || way == (real)-direction) return 0;
  return before != 0 || leaving == 2 || (leaving == 1 && earlier != -way);
}`,
};

/** Those that `code` calls, each after those that it calls itself. */
export function helpersFor(code: string, suffix: string): string[] {
  const needed: string[] = [];
  let callers = withoutComments(code);
  for (const [name, text] of Object.entries(HELPERS).reverse()) {
    if (!new RegExp(`\\b${name}\\(|\\bnormal\\(${name},`).test(callers)) continue;
    needed.unshift(text.trim().replace(/\b(fabs|sqrt|log)\(/g, `$1${suffix}(`));
    callers += text;
  }
  return needed;
}
