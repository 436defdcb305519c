/**
 * The past of delayed signals, as cubics between rows. An importer need not show the model its
 * steps, so the model asks for an instant whenever it needs a row.
 */
export const DELAYS = `
static real cubic(const real *a, const real *b, int element, real t, int is_slope) {
  const real width = b[0] - a[0], s = (t - a[0]) / width, rise = b[2 + element] - a[2 + element];
  const real first = width * a[2 + DELAYED + element], last = width * b[2 + DELAYED + element];
  const real square = 3 * rise - 2 * first - last, cube = first + last - 2 * rise;
  if (is_slope) return (first + s * (2 * square + 3 * s * cube)) / width;
  return a[2 + element] + s * (first + s * (square + s * cube));
}

/* A piece runs from one jump or corner to the next. Beyond its rows it goes on in a straight line. */
static real delayed(model_t *m, int element, int is_slope, real past, real piece) {
  const long long oldest = m->run.oldest;
  long long low = oldest, high = m->run.rows;
  if (piece < 0 || high == 0) return 0;
  while (high - low > 1) {
    const long long middle = (low + high) / 2;
    const real *row = row_at(m, middle);
    if (row[1] < piece || (row[1] == piece && row[0] <= past)) low = middle;
    else high = middle;
  }
  if (low == oldest && oldest > 0)
    m->run.fault = "a delay reaches further back than the FMU remembers";
  if (row_at(m, low)[1] < piece && low + 1 < m->run.rows) low++;
  const real *a = row_at(m, low), *b = row_at(m, low + 1);
  if (low + 1 < m->run.rows && b[1] == a[1]) return cubic(a, b, element, past, is_slope);
  return is_slope ? a[2 + DELAYED + element] : a[2 + element] + (past - a[0]) * a[2 + DELAYED + element];
}

/* Fits the spacing to how well the cubic over two intervals meets the row between them. */
static void fit_spacing(model_t *m, const real *a, const real *b, const real *c) {
  real excess = 1e-3;
  for (int i = 0; i < DELAYED; i++)
    excess = larger(excess, fabs(cubic(a, c, i, b[0], 0) - b[2 + i]) / (1e-6 * m->run.peaks[i] + TINY));
  const real fitted = (c[0] - a[0]) / 2 * larger(0.3, 0.9 / sqrt(sqrt(excess)));
  m->run.spacing = smaller(fitted, 2 * m->run.spacing);
}

/* Adds a row for the present. At the time of the last row, that is done only after a jump or a corner. */
static void record(model_t *m) {
  struct run *run = &m->run;
  real row[ROW], dx[STATES + 1];
  (void)delayed;
  if (DELAYED == 0) return;
  mean_of(m, slopes, STATES, dx);
  mean_of(m, delay_signals, DELAYED, row + 2);
  delay_rates(m, dx, row + 2 + DELAYED);
  const real *last = run->rows > 0 ? row_at(m, run->rows - 1) : NULL;
  const int is_same_time = last && run->t - last[0] <= time_slack(m);
  int is_break = !last;
  for (int i = 0; i < DELAYED; i++) {
    run->peaks[i] = larger(run->peaks[i], fabs(row[2 + i]));
    if (!is_same_time) continue;
    const real corner = (row[2 + DELAYED + i] - last[2 + DELAYED + i]) * run->spacing;
    is_break |= fabs(row[2 + i] - last[2 + i]) + fabs(corner) > 1e-8 * run->peaks[i];
  }
  if (is_same_time && !is_break) return;
  if (is_break) {
    run->pieces++;
    run->spacing = 1e-5 * m->run.span;
  }
  row[0] = run->t;
  row[1] = (real)(run->pieces - 1);
  const real *before = run->rows > 1 ? row_at(m, run->rows - 2) : NULL;
  if (before && before[1] == row[1]) {
    /* Instants may come far closer than rows need to. */
    if (row[0] - before[0] < run->spacing) run->rows--;
    else fit_spacing(m, before, last, row);
  }
  memcpy(row_at(m, run->rows++), row, sizeof row);
  if (!run->is_trial) make_room(m);
}

/* The time of the next row. A step is no longer than a delay, unless that is very short. */
static real next_record(model_t *m) {
  real times[DELAYS + 1], shortest = INFINITY, longest = 0;
  if (DELAYED == 0) return INFINITY;
  delay_times(m, times);
  for (int i = 0; i < DELAYS; i++) {
    if (!(times[i] >= 0)) m->run.fault = "a delay is negative";
    shortest = smaller(shortest, times[i]);
    longest = larger(longest, times[i]);
  }
  m->run.reach = larger(m->run.reach, larger(2 * longest, LONGEST_DELAY));
  /* An input's rate is not known, so no spacing would make its cubics fit. */
  const real least = (DELAYS_INPUTS ? 5e-4 : 1e-5) * longest;
  m->run.spacing = larger(m->run.spacing, larger(least, 1e-8 * m->run.span));
  return m->run.t + smaller(m->run.spacing, larger(shortest, 1e-5 * m->run.span));
}`;
