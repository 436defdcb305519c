/* A chain of first-order lags under a unit step, by the classical Runge-Kutta method. Each lag
   reads only the one before, so all four stages fit in one pass down the chain.
   Prints: best milliseconds per run, and the state of lag 5 at the end.  usage: lags COUNT */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv) {
  const int n = argc > 1 ? atoi(argv[1]) : 1000;
  const double h = 0.01;
  double *x = calloc(2 * n, sizeof *x), *gain = x + n, best = INFINITY;
  for (int i = 0; i < n; i++) gain[i] = 1 + (i % 7) / 10.0;
  for (int repeat = 0; repeat < 20; repeat++) {
    struct timespec from, to;
    clock_gettime(CLOCK_MONOTONIC, &from);
    for (int i = 0; i < n; i++) x[i] = 0.5;
    for (int step = 0; step < 1000; step++) {
      double u1 = 1, u2 = 1, u3 = 1, u4 = 1;
      for (int i = 0; i < n; i++) {
        const double x1 = x[i], k1 = gain[i] * (u1 - x1);
        const double x2 = x1 + h / 2 * k1, k2 = gain[i] * (u2 - x2);
        const double x3 = x1 + h / 2 * k2, k3 = gain[i] * (u3 - x3);
        const double x4 = x1 + h * k3, k4 = gain[i] * (u4 - x4);
        x[i] = x1 + h / 6 * (k1 + 2 * (k2 + k3) + k4);
        u1 = x1, u2 = x2, u3 = x3, u4 = x4;
      }
    }
    clock_gettime(CLOCK_MONOTONIC, &to);
    best = fmin(best, (to.tv_sec - from.tv_sec) * 1e3 + (to.tv_nsec - from.tv_nsec) / 1e6);
  }
  printf("%.4f %.15g\n", best, x[5]);
}
