/* A board for the desk: the plant x'' = 2 x + x' + 2 u, whose ideal gains are -5, -5.5 and 0.5. */
#include <math.h>
#include <stdio.h>

#include "board.h"

static double position, speed, drive;
static long ticks = -1;

int board_wait_for_tick(void) {
  for (int i = 0; i < 100 && ticks >= 0; i++) {
    const double h = (double)MRAC_PERIOD / 100;
    speed += h * (2 * position + speed + 2 * drive);
    position += h * speed;
  }
  return ++ticks <= 10000;
}

float board_position(void) { return (float)position; }
float board_speed(void) { return (float)speed; }
float board_set_point(void) { return 20 * expf(-(float)ticks * MRAC_PERIOD / 2); }
void board_drive(float u) { drive = (double)u; }

void board_stop(int status, const mrac_t *controller) {
  const struct mrac_out *out = &controller->out;
  printf("status %d, gains %.3f %.3f %.3f\n", status, (double)out->Kx[0], (double)out->Kx[1], (double)out->Kr);
}
