/*
 * The published law at 1 kHz, written by hand for two states and one input. It has the names, the
 * outputs and the checks of the export, so that one loop drives both. The filter is the trapezoidal
 * rule, and the gains take an implicit Euler step whose matrix is inverted only when it changes.
 */
#include <math.h>
#include <string.h>

#include "mrac_by_hand.h"

static const double H = 0.001, AM[4] = {0, 1, -8, -10}, BM[2] = {0, 1};
static const double P[4] = {5.375, 0.3125, 0.3125, 0.28125};

static double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static int invert(const double a[3][3], double x[3][3]) {
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      x[j][i] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
  const double size = a[0][0] * x[0][0] + a[0][1] * x[1][0] + a[0][2] * x[2][0];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) x[i][j] /= size;
  return size != 0;
}

/* Tells whether the point was far enough from the span of those kept. */
static int offer(struct stack *stack, const double *point, double novelty) {
  double rest[3] = {point[0], point[1], point[2]};
  for (int k = 0; k < stack->count; k++) {
    const double along = dot(rest, stack->basis[k]);
    for (int i = 0; i < 3; i++) rest[i] -= along * stack->basis[k][i];
  }
  const double length = sqrt(dot(rest, rest));
  if (stack->count == 3 || !(length > novelty * sqrt(dot(point, point)))) return 0;
  for (int i = 0; i < 3; i++) stack->basis[stack->count][i] = rest[i] / length;
  memcpy(stack->points[stack->count++], point, sizeof rest);
  return 1;
}

static int remember(mrac_t *m) {
  double matrix[3][3];
  const double b0 = m->T[0][2], b1 = m->T[1][2], size = b0 * b0 + b1 * b1;
  for (int j = 0; j < 2; j++) m->ideal[j] = (b0 * (AM[j] - m->T[0][j]) + b1 * (AM[2 + j] - m->T[1][j])) / size;
  m->ideal[2] = (b0 * BM[0] + b1 * BM[1]) / size;
  for (int i = 0; i < 3; i++) {
    for (int j = 0; j < 3; j++) {
      matrix[i][j] = i == j;
      for (int k = 0; k < 3; k++)
        matrix[i][j] += H * m->params.gamma * m->params.kphi * m->H.points[k][i] * m->H.points[k][j];
    }
  }
  m->remembers = 1;
  m->weight = m->params.gamma * m->params.kphi;
  return !invert((const double(*)[3])matrix, m->inverse);
}

static int look(mrac_t *m, const double *g, const double *w) {
  double inverse[3][3];
  if (offer(&m->W, m->mu, m->params.novelty)) {
    for (int i = 0; i < 2; i++) m->values[i][m->W.count - 1] = g[i];
    if (m->W.count == 3 && !invert((const double(*)[3])m->W.points, inverse)) return 1;
    for (int i = 0; i < 2 && m->W.count == 3; i++)
      for (int j = 0; j < 3; j++) m->T[i][j] = dot(inverse[j], m->values[i]);
  }
  offer(&m->H, w, m->params.novelty);
  return m->W.count == 3 && m->H.count == 3 && remember(m);
}

void mrac_init(mrac_t *m) {
  memset(m, 0, sizeof *m);
  m->params.gamma = 1, m->params.ktheta = 80, m->params.km = 10, m->params.kphi = 40;
  m->params.bound = 50, m->params.novelty = 0.1, m->params.umin = -INFINITY, m->params.umax = INFINITY;
  m->T[1][2] = 1;
  m->wait = 100;
}

int mrac_step(mrac_t *m) {
  const double *x = m->in.x, w[3] = {x[0], x[1], m->in.r}, km = m->params.km;
  if (!isfinite(x[0] + x[1] + m->in.xm[0] + m->in.xm[1] + m->in.r)) return 1;
  double mu[3] = {0, 0, 0}, lowpass[2] = {x[0], x[1]}, K[3] = {0, 0, 0}, g[2] = {0, 0};
  if (m->remembers && m->weight != m->params.gamma * m->params.kphi && remember(m)) return 3;
  if (m->has_started) {
    const double mean[3] = {(x[0] + m->x[0]) / 2, (x[1] + m->x[1]) / 2, m->out.u};
    const double step = H / (1 + km * H / 2);
    for (int i = 0; i < 3; i++) mu[i] = m->mu[i] + step * (mean[i] - km * m->mu[i]);
    for (int i = 0; i < 2; i++) lowpass[i] = m->lowpass[i] + step * km * (mean[i] - m->lowpass[i]);
    for (int i = 0; i < 2; i++) g[i] = x[i] - lowpass[i];
    const double e0 = x[0] - m->in.xm[0], e1 = x[1] - m->in.xm[1];
    const double push = (e0 * P[0] + e1 * P[2]) * m->T[0][2] + (e0 * P[1] + e1 * P[3]) * m->T[1][2];
    double change[3];
    for (int i = 0; i < 3; i++) change[i] = -H * m->params.gamma * push * w[i];
    if (m->W.count < 3) {
      const double rate = H * m->params.ktheta / (1 + H * m->params.ktheta * dot(mu, mu));
      for (int i = 0; i < 2; i++) {
        const double error = rate * (g[i] - dot(m->T[i], mu));
        for (int j = 0; j < 3; j++) m->T[i][j] += error * mu[j];
      }
      const double size = dot(m->K, m->K), outward = dot(m->K, change);
      const double excess = 11 * size / (m->params.bound * m->params.bound) - 10;
      for (int i = 0; i < 3 && excess > 0 && outward > 0; i++) change[i] -= excess * outward / size * m->K[i];
    }
    for (int i = 0; i < 3; i++) K[i] = m->K[i] + change[i];
    if (m->remembers) {
      const double off[3] = {K[0] - m->ideal[0], K[1] - m->ideal[1], K[2] - m->ideal[2]};
      for (int i = 0; i < 3; i++) K[i] = m->ideal[i] + dot(m->inverse[i], off);
    }
  }
  const double u = dot(K, w);
  if (!isfinite(u + mu[0] + mu[1] + mu[2] + g[0] + g[1])) return 2;
  memcpy(m->mu, mu, sizeof mu);
  memcpy(m->lowpass, lowpass, sizeof lowpass);
  memcpy(m->K, K, sizeof K);
  m->x[0] = x[0], m->x[1] = x[1], m->has_started = 1;
  if (!m->remembers && m->wait-- == 0) {
    m->wait = 99;
    if (look(m, g, w)) return 3;
  }
  m->out.u = u < m->params.umin ? m->params.umin : u > m->params.umax ? m->params.umax : u;
  m->out.Kr = K[2];
  for (int i = 0; i < 2; i++) {
    m->out.Kx[i] = K[i], m->out.Bhat[i] = m->T[i][2];
    m->out.Ahat[2 * i] = m->T[i][0], m->out.Ahat[2 * i + 1] = m->T[i][1];
  }
  return 0;
}
