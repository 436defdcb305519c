/**
 * Keeps the jumps up to date, and lets a state slide along an edge that both sides push it onto.
 */
export const GUARDS = `
enum { MOST_SLIDING = GUARDS < 16 ? GUARDS + 1 : 16 };

/* Times this close are one. An importer may add up its steps, and their rounding with them. */
static real time_slack(const model_t *m) {
  return 32 * EPSILON * fabs(m->run.start) + 1e-12 * fabs(m->run.t - m->run.start);
}

static int sliding_guards(const model_t *m, int *which) {
  int count = 0;
  for (int i = 0; i < GUARDS && count < MOST_SLIDING; i++)
    if (m->run.watches[i].is_sliding) which[count++] = i;
  return count;
}

/* Puts the sliding jumps below their edges, but for one. With -2 they go back onto them. */
static void choose_sides(model_t *m, const int *which, int count, int raised) {
  for (int k = 0; k < count; k++) {
    const struct watch *watch = &m->run.watches[which[k]];
    const real resting = guard_table[which[k]].kind == SIGN ? 0 : watch->above;
    m->run.held[which[k]] = raised == -2 ? resting : k == raised ? watch->above : watch->below;
  }
}

/* Finds the share of each sliding jump's upper side that keeps its guard on the edge (Filippov). */
static void find_shares(model_t *m, const int *which, int count) {
  real pushes[MOST_SLIDING * MOST_SLIDING], wanted[MOST_SLIDING], shares[MOST_SLIDING];
  real inverse[MOST_SLIDING * MOST_SLIDING], work[MOST_SLIDING * MOST_SLIDING];
  real dx[STATES + 1] = {0}, values[GUARDS + 1] = {0}, base[GUARDS + 1] = {0}, rates[GUARDS + 1] = {0};
  guards(m, values);
  for (int j = -1; j < count; j++) {
    choose_sides(m, which, count, j);
    slopes(m, dx);
    guard_rates(m, dx, j < 0 ? base : rates);
    for (int k = 0; k < count && j >= 0; k++) pushes[k * count + j] = rates[which[k]] - base[which[k]];
  }
  for (int k = 0; k < count; k++) {
    const int i = which[k];
    const real size = larger(norm(count, pushes + k * count, 1), TINY);
    /* An input may move unannounced, so such a guard is drawn back to its edge. */
    const real drift = guard_table[i].reads_inputs ? values[i] - m->run.watches[i].edge : 0;
    wanted[k] = -(base[i] + drift / (1e-4 * m->run.span)) / size;
    for (int j = 0; j < count; j++) pushes[k * count + j] /= size;
  }
  pinv(count, count, pushes, inverse, work);
  for (int k = 0; k < count; k++) shares[k] = dot(count, inverse + k * count, 1, wanted, 1);
  for (int k = 0; k < count; k++) m->run.watches[which[k]].share = shares[k];
}

/* The values of a function of the model, as their mean over the sides of all that slides. */
static void mean_of(model_t *m, void (*function)(model_t *, real *), int size, real *mean) {
  int which[MOST_SLIDING] = {0};
  const int count = sliding_guards(m, which);
  if (count == 0) {
    function(m, mean);
    return;
  }
  real base[WIDEST + 1] = {0}, side[WIDEST + 1] = {0};
  find_shares(m, which, count);
  choose_sides(m, which, count, -1);
  function(m, mean);
  memcpy(base, mean, sizeof(real) * (size_t)size);
  for (int j = 0; j < count; j++) {
    choose_sides(m, which, count, j);
    function(m, side);
    for (int i = 0; i < size; i++)
      if (side[i] != base[i]) mean[i] += m->run.watches[which[j]].share * (side[i] - base[i]);
  }
  choose_sides(m, which, count, -2);
}

/* The last guards are the rates of followed values, which have the mean of a sliding motion. */
static void present_guards(model_t *m, real *values) {
  real means[GUARDS + 1] = {0};
  int which[MOST_SLIDING] = {0};
  guards(m, values);
  if (TURNS == 0 || sliding_guards(m, which) == 0) return;
  mean_of(m, guards, GUARDS, means);
  for (int i = GUARDS - TURNS; i < GUARDS; i++) values[i] = means[i];
}

static void present_rates(model_t *m, real *rates) {
  real dx[STATES + 1] = {0};
  mean_of(m, slopes, STATES, dx);
  guard_rates(m, dx, rates);
}

static real jump_of(const model_t *m, const struct guard *guard, real value) {
  switch (guard->kind) {
    case SIGN: return sign(value);
    case FLOOR: return floor(value);
    case ROUND: return sign(value) * floor(fabs(value) + 0.5);
    case KNOTS: return interval(guard->knot_count, guard->knots, value);
  }
  return piece_at(m, value);
}

/* The value of the guard at which its jump rises to this value. */
static real edge_below(const model_t *m, const struct guard *guard, real held) {
  if (guard->kind == SIGN) return held < 0 ? -INFINITY : held > 1 ? INFINITY : 0;
  if (guard->kind == FLOOR || guard->kind == ROUND) return guard->kind == FLOOR ? held : held - 0.5;
  if (held < 0) return -INFINITY;
  if (guard->kind == KNOTS) return held < guard->knot_count ? guard->knots[(int)held] : INFINITY;
  return start_of_piece(m, held);
}

/* Notes the nearest edge of a guard, and tells whether it is within this distance. */
static int is_near_edge(model_t *m, int i, real value, real distance) {
  const struct guard *guard = &guard_table[i];
  struct watch *watch = &m->run.watches[i];
  const real held = jump_of(m, guard, value);
  const real lower = edge_below(m, guard, held), upper = edge_below(m, guard, held + 1);
  const int is_upper = upper - value < value - lower;
  watch->edge = is_upper ? upper : lower;
  watch->below = guard->kind == SIGN ? -1 : jump_of(m, guard, nextafter(watch->edge, -INFINITY) - (guard->kind == ROUND) * 0.5);
  watch->above = guard->kind == SIGN ? 1 : jump_of(m, guard, watch->edge + (guard->kind == ROUND) * 0.5);
  watch->arrived = value;
  return fabs(value - watch->edge) <= distance;
}

/* A sampler, too, must see a jump in time that falls on its tick. */
static int heeds_edges(const struct guard *guard) {
  return (guard->is_watched || guard->is_timed) && !guard->is_gentle;
}

/* How far from its value a timed guard may be, as times within rounding are one. */
static real blur_in_time(model_t *m, int i, real value) {
  real still[STATES + 1] = {0}, rates[GUARDS + 1] = {0};
  guard_rates(m, still, rates);
  return 8 * EPSILON * fabs(value) + fabs(rates[i]) * time_slack(m);
}

/* A gentle guard keeps its side while it is on its edge. */
static real side_by_value(const model_t *m, int i, real value) {
  if (guard_table[i].is_gentle && value == 0) return m->run.held[i];
  return jump_of(m, &guard_table[i], value);
}

/* Before anything jumps, each follower takes the value that it has come to. */
static void catch_up(model_t *m) {
  real values[GUARDS + 1] = {0};
  if (FOLLOWERS == 0 || m->state.is_starting) return;
  present_guards(m, values);
  for (int i = 0; i < GUARDS; i++)
    if (guard_table[i].is_gentle) m->run.held[i] = side_by_value(m, i, values[i]);
  follow(m);
}

/* As an instant begins: which guards have come onto an edge by moving, and not by a jump? */
static void arrive(model_t *m) {
  real values[GUARDS + 1] = {0}, rates[GUARDS + 1] = {0};
  present_guards(m, values);
  present_rates(m, rates);
  for (int i = 0; i < GUARDS; i++) {
    struct watch *watch = &m->run.watches[i];
    const real time = time_slack(m) + (guard_table[i].is_timed ? 0 : 1e-9 * m->run.span);
    const real blur = guard_table[i].is_timed ? 8 * EPSILON * fabs(values[i]) : 1e-9 * watch->peak;
    if (watch->is_sliding && guard_table[i].reads_inputs && !(fabs(watch->share - 0.5) < 0.6)) watch->is_sliding = 0;
    if (watch->is_sliding) watch->arrived = values[i];
    const real distance = fabs(rates[i]) * time + blur;
    watch->is_on_edge = watch->is_sliding ||
        (heeds_edges(&guard_table[i]) && is_near_edge(m, i, values[i], distance));
  }
}

static real rate_on_side(model_t *m, int i, real side) {
  real rates[GUARDS + 1] = {0};
  m->run.held[i] = side;
  present_rates(m, rates);
  return rates[i];
}

/* On its edge, a jump takes the side that its guard moves to. */
static void choose_side(model_t *m, int i, real value) {
  struct watch *watch = &m->run.watches[i];
  watch->is_sliding = 0;
  const real below = rate_on_side(m, i, watch->below), above = rate_on_side(m, i, watch->above);
  watch->is_sliding = below > 0 && above < 0;
  if (watch->is_sliding) choose_sides(m, &i, 1, -2);
  else if (below >= 0 && above >= 0 && below + above > 0) m->run.held[i] = watch->above;
  else if (below <= 0 && above <= 0 && below + above < 0) m->run.held[i] = watch->below;
  else m->run.held[i] = jump_of(m, &guard_table[i], value);
}

/* Tells whether any jump has changed. A guard may read other jumps, so this is repeated. */
static int relatch(model_t *m) {
  real values[GUARDS + 1] = {0};
  int has_changed = 0;
  present_guards(m, values);
  for (int i = 0; i < GUARDS; i++) {
    struct watch *watch = &m->run.watches[i];
    const real before = m->run.held[i];
    const int was_sliding = watch->is_sliding;
    if (!watch->is_on_edge || !(fabs(values[i] - watch->arrived) <= 1e-9 * watch->peak)) {
      const real blur = guard_table[i].is_timed ? blur_in_time(m, i, values[i]) : 0;
      watch->is_on_edge = heeds_edges(&guard_table[i]) && is_near_edge(m, i, values[i], blur);
      watch->is_sliding = 0;
    }
    if (watch->is_on_edge) choose_side(m, i, values[i]);
    else m->run.held[i] = side_by_value(m, i, values[i]);
    if (memcmp(&before, &m->run.held[i], sizeof before) == 0 && was_sliding == watch->is_sliding) continue;
    has_changed = 1;
    present_guards(m, values);
  }
  return has_changed;
}

/* As an instant ends: gives each guard its band, and finds when a timed one will leave it. */
static void depart(model_t *m) {
  real values[GUARDS + 1] = {0}, rates[GUARDS + 1] = {0};
  present_guards(m, values);
  present_rates(m, rates);
  for (int i = 0; i < GUARDS; i++) {
    const struct guard *guard = &guard_table[i];
    struct watch *watch = &m->run.watches[i];
    const real low = edge_below(m, guard, m->run.held[i]), high = edge_below(m, guard, m->run.held[i] + 1);
    if (isfinite(values[i])) watch->peak = larger(watch->peak, fabs(values[i]));
    watch->low = smaller(low, values[i]) - 1e-12 * watch->peak - TINY;
    watch->high = larger(high, values[i]) + 1e-12 * watch->peak + TINY;
    if (!guard->is_watched || !guard->is_timed || rates[i] == 0) continue;
    const real wait = ((rates[i] > 0 ? high : low) - values[i]) / rates[i];
    if (wait == wait) m->run.next = smaller(m->run.next, m->run.t + larger(wait, time_slack(m)));
  }
}

/* Each is positive until its jump is out of date. */
static void indicators(model_t *m, real *margins) {
  real values[GUARDS + 1] = {0};
  int which[MOST_SLIDING] = {0};
  const int count = sliding_guards(m, which);
  if (count > 0) find_shares(m, which, count);
  choose_sides(m, which, count, -2);
  present_guards(m, values);
  for (int i = 0; i < GUARDS; i++) {
    const struct watch *watch = &m->run.watches[i];
    const real margin = watch->is_sliding ? smaller(watch->share, 1 - watch->share) + 1e-9
                                          : smaller(values[i] - watch->low, watch->high - values[i]);
    margins[i] = guard_table[i].is_watched && !guard_table[i].is_timed && isfinite(margin) ? margin : 1;
  }
}

static void note_peaks(model_t *m) {
  real values[GUARDS + 1] = {0};
  present_guards(m, values);
  for (int i = 0; i < GUARDS; i++)
    if (isfinite(values[i])) m->run.watches[i].peak = larger(m->run.watches[i].peak, fabs(values[i]));
}

/* Those that nothing watches are brought up to date when an output is read. */
static void refresh_unwatched(model_t *m) {
  real values[GUARDS + 1] = {0};
  for (int i = 0; i < GUARDS; i++) {
    if (guard_table[i].is_watched) continue;
    guards(m, values);
    const int is_on_edge =
        guard_table[i].is_timed && is_near_edge(m, i, values[i], blur_in_time(m, i, values[i]));
    if (is_on_edge) choose_side(m, i, values[i]);
    else m->run.held[i] = jump_of(m, &guard_table[i], values[i]);
  }
}`;
