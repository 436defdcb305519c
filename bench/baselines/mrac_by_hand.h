struct stack {
  double points[3][3], basis[3][3];
  int count;
};

typedef struct {
  struct { double x[2], xm[2], r; } in;
  struct { double u, Kx[2], Kr, Ahat[4], Bhat[2]; } out;
  struct { double gamma, ktheta, km, kphi, bound, novelty, umin, umax; } params;
  double x[2], mu[3], lowpass[2], T[2][3], K[3], values[2][3], ideal[3], inverse[3][3], weight;
  struct stack W, H;
  int wait, has_started, remembers;
} mrac_t;

void mrac_init(mrac_t *m);
int mrac_step(mrac_t *m);
