/**
 * What an FMU keeps besides the diagram's own values. Each array has a spare element, as none may
 * be empty.
 */
export const TYPES = `
enum { SIGN, FLOOR, ROUND, KNOTS, PIECE };
enum { ROW = 2 + 2 * DELAYED, FIRST_ROWS = 8192, MOST_ROWS = FIRST_ROWS + (1 << 25) / ROW };

/* A jump is held between instants, and its guard tells when it must be brought up to date. */
struct guard {
  int kind;
  int is_watched;   /* Else nothing reads it between instants, but perhaps an output. */
  int is_timed;     /* It is a straight line in time, so its jumps are known ahead. */
  int reads_inputs; /* Its rate is then not known in full. */
  int is_gentle;    /* Nothing jumps with it, and its rate cannot be trusted to tell its side. */
  int knot_count;
  const double *knots;
};

struct watch {
  double low, high;    /* The jump keeps its value while the guard is between these. */
  double below, above; /* Its values on the two sides of the nearest edge. */
  double edge, arrived, peak, share;
  int is_on_edge, is_sliding;
};

/* The ticks of a clock come at (first + k * spacing) / unit after the start. */
struct clock {
  double first, spacing, unit;
  size_t due;
};

struct run {
  double t, start, span, next, last_instant;
  double x[STATES + 1], held[GUARDS + 1], ticks[CLOCKS + 1];
  struct watch watches[GUARDS + 1];
  int is_pending, is_over, is_trial, hurried;
  /* The past of the delayed signals is a ring of rows: a time, a piece, values and slopes. */
  double *past, peaks[DELAYED + 1], spacing, reach;
  long long room, oldest, rows, pieces;
  const char *fault;
};`;

/** What the diagram's own code calls. */
export const PROTOTYPES = `
static int relatch(model_t *m);
static real delayed(model_t *m, int element, int is_slope, real past, real piece);`;
