/** An instant of an FMU, for model exchange and co-simulation alike. */
export const INSTANTS = `
static real next_tick(const model_t *m, int i) {
  const struct clock *clock = &clock_table[i];
  return m->run.start + (clock->first + m->run.ticks[i] * clock->spacing) / clock->unit;
}

/* Does all that is due at the present time. A failure is left in the run's fault. */
static void happen(model_t *m) {
  struct run *run = &m->run;
  const int is_first = m->state.is_starting;
  if (is_first) run->start = run->t;
  run->hurried = !is_first && run->t - run->last_instant < 1e-8 * run->span ? run->hurried + 1 : 0;
  run->last_instant = run->t;
  run->is_pending = 0;
  if (run->hurried > 10000) run->fault = "events pile up, and time cannot move on";
  if (run->fault) return;
  if (!is_first) arrive(m);
  run->next = INFINITY;
  for (int i = 0; i < CLOCKS; i++) {
    const int is_due = next_tick(m, i) <= run->t + time_slack(m);
    memcpy((char *)m + clock_table[i].due, &is_due, sizeof is_due);
    while (next_tick(m, i) <= run->t + time_slack(m)) run->ticks[i]++;
    run->next = smaller(run->next, next_tick(m, i));
  }
  run->fault = act(m);
  record(m);
  /* A delay may have been waiting for the piece that has just begun. */
  for (int pass = 0; pass < GUARDS && DELAYED > 0 && relatch(m); pass++) continue;
  depart(m);
  run->next = smaller(run->next, next_record(m));
  if (!run->fault && !are_finite(STATES, run->x)) run->fault = "a state is not finite";
}`;
