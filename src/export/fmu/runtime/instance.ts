/** One instance of an FMU, as both versions of the standard need it. Each function tells whether it went well. */
export const INSTANCE = `
/* All that is saved and restored. */
struct snapshot {
  model_t model;
  struct solver solver;
  double past[DELAYED > 0 ? ROWS * ROW : 1];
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

static void restart(struct instance *self) {
  model_t *m = opened(self);
  memset(&self->now, 0, sizeof self->now);
  initialise(m);
  m->run.past = self->now.past;
  m->run.t = START;
  m->run.is_pending = 1;
  self->now.solver.tolerance = TOLERANCE;
  self->now.solver.step = 1e-6 * SPAN;
}

static struct instance *instance_of(const char *name, const char *token, void *environment, void (*logger)(void)) {
  struct instance *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->environment = environment;
  self->logger = logger;
  snprintf(self->name, sizeof self->name, "%s", name ? name : "");
  restart(self);
  if (token && strcmp(token, TOKEN) == 0) return self;
  complain(self, "the model description belongs to another export");
  free(self);
  return NULL;
}

static void set_up(struct instance *self, int has_tolerance, double tolerance, double start) {
  opened(self)->run.t = start;
  if (has_tolerance && tolerance > 0) self->now.solver.tolerance = larger(smaller(TOLERANCE, tolerance), 1e-12);
}

/* For reading. */
static model_t *shown(struct instance *self) {
  if (!self->now.model.run.is_pending) return &self->now.model;
  if (!self->is_tried) {
    self->tried = self->now.model;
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
    memcpy(to, from, sizeof(double) * variable->size);
    opened(self)->run.is_pending |= !self->now.is_continuous;
  }
  return 1;
}

static int do_step(struct instance *self, double from, double length) {
  model_t *m = opened(self);
  if (!(length >= 0 && length < INFINITY)) return refuse(self, "a step must go forward in time");
  if (!(fabs(from - m->run.t) <= 1e-6 * length + 1e3 * time_slack(m))) return refuse(self, "a step must begin where the last one ended");
  advance_to(m, &self->now.solver, &self->scratch, from + length);
  return is_sound(self, m);
}

static void enter_events(struct instance *self) {
  model_t *m = opened(self);
  if (!m->state.is_starting) record(m);
  m->run.is_pending = 1;
  self->now.is_continuous = 0;
}

static int update_discrete(struct instance *self) {
  model_t *m = opened(self);
  if (m->run.is_pending) happen(m);
  return is_sound(self, m);
}

/* Tells whether the end of an importer's step must be an instant. */
static int complete_step(struct instance *self) {
  real margins[GUARDS + 1];
  int is_due = FOLLOWS_STEPS;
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
  for (size_t i = 0; i < count && which == STATE_SIZES; i++) values[i] = 1;
  return is_sound(self, m);
}

static int set_states(struct instance *self, const double *x, size_t count) {
  if (count != STATES) return refuse(self, "the vector has the wrong length");
  if (count > 0) memcpy(opened(self)->run.x, x, sizeof(double) * count);
  return 1;
}

static int save(struct instance *self, void **saved) {
  if (!*saved) *saved = malloc(sizeof self->now);
  if (!*saved) return refuse(self, "there is no memory left");
  memcpy(*saved, &self->now, sizeof self->now);
  return 1;
}

static int restore(struct instance *self, const void *saved) {
  if (!saved) return refuse(self, "there is no saved state");
  memcpy(&self->now, saved, sizeof self->now);
  model_t *m = opened(self);
  m->run.past = self->now.past;
  if (m->run.fault) m->run.fault = "the saved run had failed";
  return 1;
}

static int release(void **saved) {
  if (saved) free(*saved);
  if (saved) *saved = NULL;
  return 1;
}

/* The bytes begin with the token, so that no other FMU takes them. */
static const size_t SERIAL_SIZE = sizeof TOKEN + sizeof(struct snapshot);

static int serialise(struct instance *self, const void *saved, void *bytes, size_t size) {
  if (!saved || size < SERIAL_SIZE) return refuse(self, "there is no room for the state");
  memcpy(bytes, TOKEN, sizeof TOKEN);
  memcpy((char *)bytes + sizeof TOKEN, saved, sizeof(struct snapshot));
  return 1;
}

static int deserialise(struct instance *self, const void *bytes, size_t size, void **saved) {
  if (size != SERIAL_SIZE || memcmp(bytes, TOKEN, sizeof TOKEN) != 0) return refuse(self, "these bytes are not a state of this FMU");
  if (!(*saved = malloc(sizeof(struct snapshot)))) return refuse(self, "there is no memory left");
  memcpy(*saved, (const char *)bytes + sizeof TOKEN, sizeof(struct snapshot));
  return 1;
}`;
