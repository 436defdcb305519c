/* What the loop needs of a board. desk.c stands in for one. */
#include "mrac.h"

/* Sleeps until the timer's next tick. It gives 0 when it is time to stop. */
int board_wait_for_tick(void);
float board_position(void);
float board_speed(void);
float board_set_point(void);
void board_drive(float u);
void board_stop(int status, const mrac_t *controller);
