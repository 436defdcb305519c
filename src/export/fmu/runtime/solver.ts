/**
 * Co-simulation steps by the linearly implicit Euler method, extrapolated (Deuflhard, 1985). It
 * suits stiff models and others alike, and keeps its order with a Jacobian that is out of date.
 */
export const SOLVER = `
enum { COLUMNS = 7 };

struct solver {
  double tolerance, step, peaks[STATES + 1], jacobian[STATES * STATES + 1];
  /* The unit of each state's absolute tolerance, or 0 while nothing tells how large it will be. */
  double sizes[STATES + 1];
  double foreseen[STATES + 1]; /* The sizes that a trial run came to. */
  int jacobian_age;
};

struct scratch {
  double factors[STATES * STATES + 1], table[COLUMNS][STATES + 1], first[STATES + 1], slope[STATES + 1];
  int pivots[STATES + 1];
  double t;
};

static real size_of(const struct solver *solver, int i) {
  const real size = solver->sizes[i] > 0 ? solver->sizes[i] : solver->foreseen[i];
  return size > 0 ? size : 1;
}

static void note_state_peaks(const model_t *m, struct solver *solver) {
  for (int i = 0; i < STATES; i++) solver->peaks[i] = larger(solver->peaks[i], fabs(m->run.x[i]));
}

/*
 * A state below 1 gets a tolerance in proportion. Its size is its peak, or what the terms of its
 * slope would add in a short time. So one that is at rest takes a size from those that drive it,
 * and one in which large terms cancel is not asked to follow their rounding.
 */
static void fit_sizes(model_t *m, struct solver *solver) {
  const real t = m->run.t, soon = 1e-3 * m->run.span;
  const char *const fault = m->run.fault;
  real known[STATES + 1], now[STATES + 1] = {0}, later[STATES + 1] = {0};
  note_state_peaks(m, solver);
  memcpy(known, solver->peaks, sizeof known);
  /* On its edge a sliding jump pushes with nothing, and on either side with all that it has. */
  int which[MOST_SLIDING] = {0};
  const int count = sliding_guards(m, which);
  choose_sides(m, which, count, -1);
  /* What slides along an input is drawn to it so sharply that a fine tolerance stalls a solver. */
  real reach = soon;
  for (int k = 0; k < count; k++)
    if (guard_table[which[k]].reads_inputs) reach = m->run.span;
  for (int pass = 0, has_spread = 1; pass < 16 && has_spread; pass++) {
    slope_terms(m, known, now);
    m->run.t = t + soon;
    slope_terms(m, known, later);
    m->run.t = t;
    has_spread = 0;
    for (int i = 0; i < STATES; i++) {
      const real size = larger(solver->peaks[i], reach * larger(now[i], later[i]));
      solver->sizes[i] = size == 0 ? 0 : size < 1 ? larger(size, 1e-15) : 1;
      if (known[i] > 0 || size == 0) continue;
      known[i] = solver->sizes[i];
      has_spread = 1;
    }
  }
  choose_sides(m, which, count, -2);
  m->run.fault = fault;
}

/* Whether a state has set off or grown so far that the importer should ask for its size again. */
static int has_outgrown(const struct solver *solver) {
  for (int i = 0; i < STATES; i++)
    if (smaller(solver->peaks[i], 1) > 1e3 * larger(solver->sizes[i], solver->foreseen[i]))
      return 1;
  return 0;
}

static void find_jacobian(model_t *m, struct solver *solver, const real *slope) {
  real beside[STATES + 1];
  for (int j = 0; j < STATES; j++) {
    const real x = m->run.x[j];
    const real size = larger(fabs(x), larger(1e-3 * solver->peaks[j], FINEST * size_of(solver, j)));
    m->run.x[j] = x + 1e-7 * size;
    mean_of(m, slopes, STATES, beside);
    for (int i = 0; i < STATES; i++) {
      const real entry = (beside[i] - slope[i]) / (m->run.x[j] - x);
      solver->jacobian[i * STATES + j] = isfinite(entry) ? entry : 0;
    }
    m->run.x[j] = x;
  }
  solver->jacobian_age = 1;
}

/* The LU factors of I - h J. Zeros are passed over, so a banded matrix costs little. */
static void factorise(struct scratch *s, const real *jacobian, real h) {
  real *const a = s->factors;
  for (int i = 0; i < STATES * STATES; i++) a[i] = (i % (STATES + 1) == 0) - h * jacobian[i];
  for (int k = 0; k < STATES; k++) {
    int best = k;
    for (int i = k + 1; i < STATES; i++)
      if (fabs(a[i * STATES + k]) > fabs(a[best * STATES + k])) best = i;
    s->pivots[k] = best;
    for (int j = k; j < STATES && best != k; j++) {
      const real upper = a[k * STATES + j];
      a[k * STATES + j] = a[best * STATES + j];
      a[best * STATES + j] = upper;
    }
    for (int i = k + 1; i < STATES; i++) {
      if (a[i * STATES + k] == 0) continue;
      const real factor = a[i * STATES + k] /= a[k * STATES + k];
      for (int j = k + 1; j < STATES; j++) a[i * STATES + j] -= factor * a[k * STATES + j];
    }
  }
}

static void substitute(const struct scratch *s, real *b) {
  const real *const a = s->factors;
  for (int k = 0; k < STATES; k++) {
    const real pivot = b[s->pivots[k]];
    b[s->pivots[k]] = b[k];
    b[k] = pivot;
    for (int i = k + 1; i < STATES; i++) b[i] -= a[i * STATES + k] * pivot;
  }
  for (int i = STATES - 1; i >= 0; i--)
    b[i] = (b[i] - dot(STATES - 1 - i, a + i * STATES + i + 1, 1, b + i + 1, 1)) / a[i * STATES + i];
}

/*
 * Puts the model at the end of a step, and gives its error as a share of what is allowed. With
 * *columns at 0 it stops at the first column that is good enough, and says which that was.
 */
static real try_step(model_t *m, const struct solver *solver, struct scratch *s, real h, int *columns) {
  real *const x = m->run.x, error = 0, change[STATES + 1];
  int count = 1;
  for (; count <= (*columns > 0 ? *columns : COLUMNS) && STATES > 0; count++) {
    real moved[STATES + 1] = {0};
    factorise(s, solver->jacobian, h / count);
    for (int k = 0; k < count; k++) {
      m->run.t = s->t + k * (h / count);
      for (int i = 0; i < STATES; i++) x[i] = s->first[i] + moved[i];
      if (k > 0) mean_of(m, slopes, STATES, change);
      else memcpy(change, s->slope, sizeof change);
      substitute(s, change);
      for (int i = 0; i < STATES; i++) moved[i] += h / count * change[i];
    }
    error = 0;
    for (int i = 0; i < STATES; i++) {
      real value = moved[i], correction = 0;
      for (int k = 1; k < count; k++) {
        correction = (value - s->table[k - 1][i]) * (count - k) / k;
        s->table[k - 1][i] = value;
        value += correction;
      }
      s->table[count - 1][i] = value;
      x[i] = s->first[i] + value;
      const real allowed =
          solver->tolerance * larger(solver->peaks[i], fabs(x[i])) + FINEST * size_of(solver, i);
      /* The last correction is small by chance now and then, and more so at low orders. */
      error = larger(error, fabs(correction) * count / allowed);
    }
    if (*columns == 0 && count >= 4 && error <= 1) break;
  }
  *columns = count < COLUMNS ? count - (*columns > 0) : (*columns > 0 ? *columns : COLUMNS);
  m->run.t = s->t + h;
  return error;
}

struct look {
  double values[GUARDS + 1], rates[GUARDS + 1], margins[GUARDS + 1];
};

/* Tells whether all the jumps are still up to date. */
static int look_at_guards(model_t *m, struct look *look) {
  int is_inside = 1;
  if (GUARDS == 0) return 1;
  present_guards(m, look->values);
  present_rates(m, look->rates);
  indicators(m, look->margins);
  for (int i = 0; i < GUARDS; i++) is_inside &= look->margins[i] > 0;
  return is_inside;
}

/* Whether a guard bends so much in the step that it may have left its band and come back. */
static int may_hide_crossing(const model_t *m, const struct look *from, const struct look *to, real h) {
  int which[MOST_SLIDING] = {0};
  /* How fast the mean of a sliding motion changes is not known. */
  const int count = sliding_guards(m, which) > 0 ? GUARDS - TURNS : GUARDS;
  for (int i = 0; i < count; i++) {
    const struct watch *watch = &m->run.watches[i];
    if (!guard_table[i].is_watched || guard_table[i].is_timed || watch->is_sliding) continue;
    const real rise = to->values[i] - from->values[i];
    const real early = h * from->rates[i] - rise, late = h * to->rates[i] - rise;
    const real room = larger(from->margins[i], fabs(to->margins[i]));
    if (fabs(early + late) > 0.1 * room + 1e-9 * watch->peak && h > 1e-7 * m->run.span) return 1;
    for (int k = 1; k < 16 && to->margins[i] > 0; k++) {
      const real s = k / 16.0, value = from->values[i] + s * rise + s * (1 - s) * ((1 - s) * early - s * late);
      const real margin = smaller(value - watch->low, watch->high - value);
      if (margin < -1e-9 * watch->peak && h > 1e-7 * m->run.span) return 1;
    }
  }
  return 0;
}

/* Shortens the step to just past the first crossing, by secants with a halving now and then. */
static void locate(model_t *m, const struct solver *solver, struct scratch *s, real h, int columns,
                   struct look *inside, struct look *outside) {
  const real tolerance = 1e-12 * m->run.span + time_slack(m);
  real low = 0, high = h;
  for (int turn = 1; high - low > 2 * tolerance; turn++) {
    struct look look;
    real share = 1;
    for (int i = 0; i < GUARDS; i++)
      if (outside->margins[i] <= 0)
        share = smaller(share, inside->margins[i] / (inside->margins[i] - outside->margins[i]));
    if (turn % 3 == 0 || !(share >= 0)) share = 0.5;
    const real guess = smaller(larger(low + share * (high - low), low + tolerance), high - tolerance);
    try_step(m, solver, s, guess, &columns);
    const int is_inside = look_at_guards(m, &look);
    *(is_inside ? inside : outside) = look;
    *(is_inside ? &low : &high) = guess;
  }
  try_step(m, solver, s, high, &columns);
}

/* One step that ends no later than the goal. Tells whether it ended at a crossing. */
static int take_step(model_t *m, struct solver *solver, struct scratch *s, real goal) {
  struct look from, to;
  s->t = m->run.t;
  memcpy(s->first, m->run.x, sizeof s->first);
  mean_of(m, slopes, STATES, s->slope);
  if (!are_finite(STATES, s->slope)) m->run.fault = "the derivative of a state is not finite";
  if (solver->jacobian_age++ % 8 == 0) {
    fit_sizes(m, solver);
    find_jacobian(m, solver, s->slope);
  }
  look_at_guards(m, &from);
  while (!m->run.fault) {
    const int is_last = 1.01 * solver->step >= goal - s->t;
    const real h = is_last ? goal - s->t : solver->step;
    int columns = 0;
    const real error = try_step(m, solver, s, h, &columns);
    const int is_inside = error <= 1 && look_at_guards(m, &to);
    if (error <= 1 && !may_hide_crossing(m, &from, &to, h)) {
      const real growth = columns < COLUMNS ? 2 : 0.8 * pow(larger(error, 1e-3), -1.0 / COLUMNS);
      solver->step = smaller(larger(growth * h, is_last ? solver->step : 0), LONGEST_STEP);
      if (is_last) m->run.t = goal;
      if (!is_inside) locate(m, solver, s, h, columns, &from, &to);
      note_state_peaks(m, solver);
      note_peaks(m);
      return !is_inside;
    }
    solver->step = h * (error > 1 ? larger(0.1, 0.7 * pow(error, -1.0 / COLUMNS)) : error <= 1 ? 0.5 : 0.1);
    m->run.t = s->t;
    memcpy(m->run.x, s->first, sizeof s->first);
    if (solver->jacobian_age > 1) find_jacobian(m, solver, s->slope);
    if (solver->step <= time_slack(m) + 1e-16 * m->run.span)
      m->run.fault = "the solver's step has collapsed";
  }
  return 0;
}

/* What is due at the very end is left pending, so that it sees the inputs that are set next. */
static void advance_to(model_t *m, struct solver *solver, struct scratch *s, real end,
                       long most_steps) {
  struct run *run = &m->run;
  for (long steps = 0; !run->fault && !run->is_over; steps++) {
    if (end - run->t <= time_slack(m)) {
      run->t = end;
      break;
    }
    if (run->is_pending) {
      happen(m);
      solver->jacobian_age = 0;
      if (run->fault || run->is_over) break;
    }
    const real goal = run->next < end - time_slack(m) ? run->next : end;
    const int has_crossed = take_step(m, solver, s, goal);
    run->is_pending = has_crossed || FOLLOWS_STEPS || run->next <= run->t + time_slack(m);
    if (run->is_pending || run->t == end) record(m);
    if (run->is_pending) catch_up(m);
    if (steps > most_steps) run->fault = "it needs too many steps";
  }
}`;
