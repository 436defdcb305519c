/** The rows that delays read, in a ring that grows while its oldest row may still be needed. */
export const RING = `
static real *row_at(const model_t *m, long long row) {
  return m->run.past + row % m->run.room * ROW;
}

static size_t bytes_of_rows(long long count) { return sizeof(real) * ROW * (size_t)count; }

/* The first row whose time (column 0) or piece (column 1) is above the value. */
static long long row_above(const model_t *m, int column, real value) {
  long long low = m->run.oldest, high = m->run.rows;
  while (low < high) {
    const long long middle = (low + high) / 2;
    if (row_at(m, middle)[column] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/* It is -1 before the start. */
static real piece_at(const model_t *m, real t) {
  const long long row = row_above(m, 0, t);
  if (row == 0) return -1;
  return row_at(m, row > m->run.oldest ? row - 1 : row)[1];
}

static real start_of_piece(const model_t *m, real piece) {
  const long long row = row_above(m, 1, piece - 1);
  if (row == m->run.rows) return INFINITY;
  return row == m->run.oldest && row > 0 ? -INFINITY : row_at(m, row)[0];
}

/* Some rows stay spare, for an instant that is only tried. */
static void make_room(model_t *m) {
  struct run *run = &m->run;
  if (run->rows - run->oldest < run->room - 4) return;
  const long long room = 2 * run->room;
  const int is_needed = row_at(m, run->oldest + 2)[0] >= run->t - run->reach;
  real *const past = is_needed && room <= MOST_ROWS ? calloc(1, bytes_of_rows(room)) : NULL;
  if (!past) {
    run->oldest++;
    return;
  }
  for (long long row = run->oldest; row < run->rows; row++)
    memcpy(past + row % room * ROW, row_at(m, row), bytes_of_rows(1));
  free(run->past);
  run->past = past;
  run->room = room;
}`;
