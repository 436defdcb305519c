#include "board.h"

enum { MOST_FAILURES = 10 };

static mrac_t controller;

int main(void) {
  float xm[2] = {0, 0};
  int status = MRAC_OK, failures = 0;
  mrac_init(&controller);
  controller.params.umin = -100; /* The controller must know what the drive can give. */
  controller.params.umax = 100;
  while (failures < MOST_FAILURES && board_wait_for_tick()) {
    const float r = board_set_point();
    controller.in.x[0] = board_position();
    controller.in.x[1] = board_speed();
    controller.in.xm[0] = xm[0];
    controller.in.xm[1] = xm[1];
    controller.in.r = r;
    status = mrac_step(&controller);
    failures = status == MRAC_OK ? 0 : failures + 1;
    board_drive(controller.out.u); /* After a failure, this is the last good output. */

    /* The reference model, xm'' = r - 8 xm - 10 xm'. */
    xm[1] += MRAC_PERIOD * (r - 8 * xm[0] - 10 * xm[1]);
    xm[0] += MRAC_PERIOD * xm[1];
  }
  board_drive(0);
  board_stop(status, &controller);
  return status;
}
