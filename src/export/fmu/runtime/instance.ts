/**
 * One instance of an FMU, as both versions of the standard need it. Each function tells whether it
 * went well.
 */
export const INSTANCE = `
/* All that is saved and restored. In a saved state, the rows of the delays come after it. */
struct snapshot {
  model_t model;
  struct solver solver;
  int is_continuous;
};

struct instance {
  struct snapshot now;
  /* The model after a pending instant, which is not taken until all its inputs have been set. */
  model_t tried;
  double values[COMPUTED + 1];
  int is_tried, has_values;
  struct scratch scratch;
  void *environment;
  void (*logger)(void);
  char name[128];
};

static void complain(struct instance *self, const char *message);

static int refuse(struct instance *self, const char *message) {
  complain(self, message);
  return 0;
}

static int is_sound(struct instance *self, const model_t *m) {
  char message[600];
  if (!m->run.fault) return 1;
  snprintf(message, sizeof message, "at t = %.9g, %.500s", m->run.t, m->run.fault);
  return refuse(self, message);
}

/* For a change. */
static model_t *opened(struct instance *self) {
  self->is_tried = self->has_values = 0;
  return &self->now.model;
}

static int restart(struct instance *self) {
  model_t *m = opened(self);
  const long long room = DELAYED > 0 ? FIRST_ROWS : 1;
  real *const past = calloc(1, bytes_of_rows(room));
  if (!past) return refuse(self, "there is no memory left");
  free(m->run.past);
  memset(&self->now, 0, sizeof self->now);
  initialise(m);
  m->run.past = past;
  m->run.room = room;
  m->run.t = START;
  m->run.span = SPAN;
  m->run.is_pending = 1;
  self->now.solver.tolerance = TOLERANCE;
  self->now.solver.step = 1e-6 * SPAN;
  return 1;
}

static void discard(struct instance *self) {
  if (self) free(self->now.model.run.past);
  free(self);
}

static struct instance *instance_of(const char *name, const char *token, void *environment, void (*logger)(void)) {
  struct instance *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->environment = environment;
  self->logger = logger;
  snprintf(self->name, sizeof self->name, "%s", name ? name : "");
  const int is_ours = token && strcmp(token, TOKEN) == 0;
  if (is_ours && restart(self)) return self;
  if (!is_ours) complain(self, "the model description belongs to another export");
  discard(self);
  return NULL;
}

/* What counts as a short time goes by the diagram's span, or by the importer's if far less. */
static void set_up(struct instance *self, int has_tolerance, double tolerance, double start,
                   double stop) {
  model_t *m = opened(self);
  m->run.t = start;
  m->run.span = stop > start ? smaller(10 * (stop - start), SPAN) : SPAN;
  self->now.solver.step = 1e-6 * m->run.span;
  if (has_tolerance && tolerance > 0) self->now.solver.tolerance = larger(smaller(TOLERANCE, tolerance), 1e-12);
}

/* For reading. */
static model_t *shown(struct instance *self) {
  if (!self->now.model.run.is_pending) return &self->now.model;
  if (!self->is_tried) {
    self->tried = self->now.model;
    self->tried.run.is_trial = 1;
    happen(&self->tried);
  }
  self->is_tried = 1;
  return &self->tried;
}

static int get_values(struct instance *self, const unsigned *references, size_t count, double *values, size_t room) {
  real margins[GUARDS + 1];
  size_t filled = 0;
  for (size_t k = 0; k < count; k++) {
    if (references[k] >= VARIABLES) return refuse(self, "there is no such variable");
    const struct variable *variable = &variable_table[references[k]];
    const void *from = variable->numbers;
    if (variable->kind == SET) from = (const char *)&self->now.model + variable->place;
    if (variable->kind == TIME) from = &self->now.model.run.t;
    if (variable->kind == STATE) from = shown(self)->run.x + variable->place;
    if (variable->kind == INDICATOR) {
      indicators(shown(self), margins);
      from = margins + variable->place;
    }
    if (variable->kind == WORKED_OUT) {
      model_t *m = shown(self);
      if (!self->has_values) refresh_unwatched(m);
      if (!self->has_values) mean_of(m, computed, COMPUTED, self->values);
      self->has_values = 1;
      if (!is_sound(self, m)) return 0;
      from = self->values + variable->place;
    }
    if (filled + variable->size > room) return refuse(self, "there is no room for so many values");
    memcpy(values + filled, from, sizeof(double) * variable->size);
    filled += variable->size;
  }
  return 1;
}

static int set_values(struct instance *self, const unsigned *references, size_t count, const double *values, size_t room) {
  size_t used = 0;
  for (size_t k = 0; k < count; k++) {
    if (references[k] >= VARIABLES || variable_table[references[k]].kind != SET)
      return refuse(self, "only inputs, and parameters that are not constant, can be set");
    const struct variable *variable = &variable_table[references[k]];
    char *to = (char *)&self->now.model + variable->place;
    const double *from = values + used;
    if ((used += variable->size) > room) return refuse(self, "there are too few values");
    const int size = (int)variable->size;
    if (variable->is_input ? !are_finite(size, from) : !are_numbers(size, from))
      return refuse(self, variable->is_input ? "an input is not finite" : "a parameter is not a number");
    if (memcmp(to, from, sizeof(double) * variable->size) == 0) continue;
    if (!self->now.is_continuous && !self->now.model.run.is_pending) catch_up(&self->now.model);
    memcpy(to, from, sizeof(double) * variable->size);
    opened(self)->run.is_pending |= !self->now.is_continuous;
  }
  return 1;
}

static int do_step(struct instance *self, double from, double length) {
  model_t *m = opened(self);
  if (!(length >= 0 && length < INFINITY)) return refuse(self, "a step must go forward in time");
  if (!(fabs(from - m->run.t) <= 1e-6 * length + 1e3 * time_slack(m))) return refuse(self, "a step must begin where the last one ended");
  advance_to(m, &self->now.solver, &self->scratch, from + length, 20000000);
  return is_sound(self, m);
}

static void enter_events(struct instance *self) {
  model_t *m = opened(self);
  if (!m->state.is_starting) record(m);
  if (!m->run.is_pending) catch_up(m);
  m->run.is_pending = 1;
  self->now.is_continuous = 0;
}

/* Tells whether the end of an importer's step must be an instant. */
static int complete_step(struct instance *self) {
  real margins[GUARDS + 1];
  note_state_peaks(&self->now.model, &self->now.solver);
  int is_due = FOLLOWS_STEPS || has_outgrown(&self->now.solver);
  note_peaks(&self->now.model);
  indicators(&self->now.model, margins);
  for (int i = 0; i < GUARDS; i++) is_due |= margins[i] <= 0;
  return is_due;
}

enum { STATE_VALUES, STATE_SLOPES, STATE_SIZES, MARGINS };

static int get_vector(struct instance *self, int which, double *values, size_t count) {
  model_t *m = shown(self);
  if (count != (which == MARGINS ? GUARDS : STATES)) return refuse(self, "the vector has the wrong length");
  if (count == 0) return 1;
  if (which == STATE_VALUES) memcpy(values, m->run.x, sizeof(double) * count);
  if (which == STATE_SLOPES) mean_of(m, slopes, STATES, values);
  if (which == MARGINS) indicators(m, values);
  for (int i = 0; i < STATES && which == STATE_SIZES; i++)
    values[i] = size_of(&self->now.solver, i);
  return is_sound(self, m);
}

static int set_states(struct instance *self, const double *x, size_t count) {
  if (count != STATES) return refuse(self, "the vector has the wrong length");
  if (count > 0) memcpy(opened(self)->run.x, x, sizeof(double) * count);
  return 1;
}

static size_t bytes_of(const struct snapshot *snapshot) {
  return sizeof *snapshot + bytes_of_rows(snapshot->model.run.room);
}

static int save(struct instance *self, void **saved) {
  const struct run *run = &self->now.model.run;
  struct snapshot *const copy = realloc(*saved, bytes_of(&self->now));
  if (!copy) return refuse(self, "there is no memory left");
  memcpy(copy, &self->now, sizeof *copy);
  memcpy(copy + 1, run->past, bytes_of_rows(run->room));
  *saved = copy;
  return 1;
}

static int restore(struct instance *self, const struct snapshot *saved) {
  if (!saved) return refuse(self, "there is no saved state");
  model_t *m = opened(self);
  real *const past = realloc(m->run.past, bytes_of_rows(saved->model.run.room));
  if (!past) return refuse(self, "there is no memory left");
  memcpy(&self->now, saved, sizeof self->now);
  m->run.past = memcpy(past, saved + 1, bytes_of_rows(m->run.room));
  if (m->run.fault) m->run.fault = "the saved run had failed";
  return 1;
}

static int release(void **saved) {
  if (saved) free(*saved);
  if (saved) *saved = NULL;
  return 1;
}

/* An importer may ask for the states' sizes only at the start, when many are still at rest. */
static void foresee_sizes(struct instance *self) {
  model_t *m = &self->now.model;
  struct solver *solver = &self->now.solver;
  real sizes[STATES + 1];
  void *saved = NULL;
  int is_any_at_rest = 0;
  for (int i = 0; i < STATES; i++) is_any_at_rest |= solver->sizes[i] == 0;
  if (!is_any_at_rest || m->run.fault || !save(self, &saved)) return;
  const long most_steps = 5000000L / (2500L + (long)STATES * STATES);
  advance_to(m, solver, &self->scratch, m->run.t + m->run.span, most_steps);
  fit_sizes(m, solver);
  memcpy(sizes, solver->sizes, sizeof sizes);
  if (!restore(self, saved)) m->run.fault = "there is no memory left";
  release(&saved);
  memcpy(solver->foreseen, sizes, sizeof sizes);
}

static int update_discrete(struct instance *self) {
  model_t *m = opened(self);
  const int is_first = m->state.is_starting;
  if (m->run.is_pending) {
    happen(m);
    fit_sizes(m, &self->now.solver);
    if (is_first) foresee_sizes(self);
  }
  return is_sound(self, m);
}

/* The bytes begin with the token, so that no other FMU takes them. */
static int measure(struct instance *self, const void *saved, size_t *size) {
  if (!saved) return refuse(self, "there is no saved state");
  *size = sizeof TOKEN + bytes_of(saved);
  return 1;
}

static int serialise(struct instance *self, const void *saved, void *bytes, size_t size) {
  size_t needed = 0;
  if (!measure(self, saved, &needed)) return 0;
  if (size < needed) return refuse(self, "there is no room for the state");
  memcpy(bytes, TOKEN, sizeof TOKEN);
  memcpy((char *)bytes + sizeof TOKEN, saved, bytes_of(saved));
  return 1;
}

static int deserialise(struct instance *self, const void *bytes, size_t size, void **saved) {
  const char *const foreign = "these bytes are not a state of this FMU";
  if (size < sizeof TOKEN + sizeof(struct snapshot) || memcmp(bytes, TOKEN, sizeof TOKEN) != 0)
    return refuse(self, foreign);
  if (!(*saved = malloc(size - sizeof TOKEN))) return refuse(self, "there is no memory left");
  memcpy(*saved, (const char *)bytes + sizeof TOKEN, size - sizeof TOKEN);
  if (size == sizeof TOKEN + bytes_of(*saved)) return 1;
  release(saved);
  return refuse(self, foreign);
}`;
