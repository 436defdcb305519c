/*
 * Closes the loop on QEMU's Cortex-M4 board mps2-an386, and reports through semihosting. With
 * -icount shift=0 an instruction takes 1 ns, so SysTick at 25 MHz counts one for every 40.
 */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "mrac.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
enum { PAINT = 0x5a5a5a5a, PAINTED = 4096 };

extern uint32_t stack_top[], bss_start[], bss_end[];

static void ask_host(int what, const void *argument) {
  register int r0 __asm__("r0") = what;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void show(long number) {
  char text[16] = {[14] = ' '}, *first = text + 14;
  for (long rest = number < 0 ? -number : number; rest > 0 || first == text + 14; rest /= 10)
    *--first = (char)('0' + rest % 10);
  if (number < 0) *--first = '-';
  ask_host(4, first);
}

static void move(float x[2], float a, float b, float push) {
  const float h = 0.001f, p = x[0] + h / 2 * x[1], v = x[1] + h / 2 * (a * x[0] + b * x[1] + push);
  x[0] += h * v;
  x[1] += h * (a * p + b * v + push);
}

static void __attribute__((noinline)) run(void) {
  static mrac_t m;
  float x[2] = {0, 0}, xm[2] = {0, 0}, r = 20;
  uint32_t worst = 0, all = 0, *bottom;
  long failures = 0, unused = 0;
  __asm__ volatile("mov %0, sp" : "=r"(bottom));
  bottom -= PAINTED;
  for (int i = 0; i < PAINTED; i++) ((volatile uint32_t *)bottom)[i] = PAINT;
  REGISTER(0xe000e014) = 0xffffff;
  REGISTER(0xe000e010) = 5;
  mrac_init(&m);
  for (int tick = 0; tick < 10000; tick++, r *= 0.9995f) {
    memcpy(m.in.x, x, sizeof x);
    memcpy(m.in.xm, xm, sizeof xm);
    m.in.r = r;
    const uint32_t before = REGISTER(0xe000e018);
    failures += mrac_step(&m) != 0;
    const uint32_t taken = (before - REGISTER(0xe000e018)) & 0xffffff;
    worst = taken > worst ? taken : worst;
    all += taken;
    move(x, 2, 1, 2 * m.out.u);
    move(xm, -8, -10, r);
  }
  while (((volatile uint32_t *)bottom)[unused] == PAINT) unused++;
  const long report[] = {failures, sizeof m, 4 * (PAINTED - unused), 40 * (long)worst, (long)all / 250,
                         (long)(1e6f * m.out.Kx[0]), (long)(1e6f * m.out.Kx[1]), (long)(1e6f * m.out.Kr)};
  for (int i = 0; i < 8; i++) show(report[i]);
}

static void leave(void) { ask_host(0x18, (void *)0x20026); }

void reset(void) {
  REGISTER(0xe000ed88) |= 0xf << 20; /* Turns the floating-point unit on. */
  __asm__ volatile("dsb; isb");
  for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
  run();
  leave();
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {reset, leave, leave}};
