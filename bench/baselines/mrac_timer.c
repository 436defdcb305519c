/* Closes the published loop once and keeps the inputs, and then times the controller alone on those. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include HEADER

enum { TICKS = 10001, ROUNDS = 100 };

static void move(double x[2], double a, double b, double push) {
  for (int i = 0; i < 20; i++) {
    const double h = 5e-5, v = x[1] + h / 2 * (a * x[0] + b * x[1] + push), p = x[0] + h / 2 * x[1];
    x[0] += h * v;
    x[1] += h * (a * p + b * v + push);
  }
}

int main(void) {
  static mrac_t m;
  static double log[TICKS][5];
  double x[2] = {0, 0}, xm[2] = {0, 0}, best = INFINITY;
  for (int round = 0; round <= ROUNDS; round++) {
    struct timespec from, to;
    mrac_init(&m);
    clock_gettime(CLOCK_MONOTONIC, &from);
    for (int tick = 0; tick < TICKS; tick++) {
      double *row = log[tick];
      if (round == 0) row[0] = x[0], row[1] = x[1], row[2] = xm[0], row[3] = xm[1], row[4] = 20 * exp(-tick / 2e3);
      m.in.x[0] = row[0], m.in.x[1] = row[1], m.in.xm[0] = row[2], m.in.xm[1] = row[3], m.in.r = row[4];
      if (mrac_step(&m) != 0) return 1;
      if (round == 0) move(x, 5, 2, 2 * m.out.u), move(xm, -8, -10, row[4]);
    }
    clock_gettime(CLOCK_MONOTONIC, &to);
    best = fmin(best, (to.tv_sec - from.tv_sec) * 1e9 + (to.tv_nsec - from.tv_nsec));
  }
  printf("%g %.9g %.9g %.9g\n", best / TICKS, m.out.Kx[0], m.out.Kx[1], m.out.Kr);
  return 0;
}
