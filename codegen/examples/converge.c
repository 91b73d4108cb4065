/* Drives an exported scheme, and prints how it converges about several base points.
 *
 *   cargo codegen stencil --order 8 --format c > scheme.c
 *   cc -O2 -I. codegen/examples/converge.c -o converge -lm && ./converge
 *
 * For the one-sided family, export that instead and add -DONE_SIDED. For another order, such as 10,
 * add -DORDER=10.
 *
 * The potential is U = -2 / cosh(x)^2, whose Green function is known. It gives the strip of
 * initial data, and the largest error up to a = b = 4.
 */
#include <math.h>
#include <stdio.h>

#include "scheme.c"

#ifndef ORDER
#define ORDER 8
#endif

/* The name of an exported function. EXPORTED(centred, step) is centred_8_step at order 8. */
#define EXPORTED(family, job) WITH_ORDER(family, ORDER, job)
#define WITH_ORDER(family, order, job) JOINED(family, order, job)
#define JOINED(family, order, job) family##_##order##_##job

/* The side of the array g. It holds every level of the finer run. */
enum { MOST = 200 };

/* The depth of the initial data, and the largest a and b at which the error is judged. */
static const double STRIP = 1.0, END = 4.0;

/* The base point x0. */
static double base;

/* g[i][j] is at a = i h, b = j h. */
static double g[MOST][MOST];

static double exact(double a, double b) {
  return 0.5 + sinh(a / 2) * sinh(b / 2) / (cosh(base + (b - a) / 2) * cosh(base));
}

#ifdef ONE_SIDED
static double step(double h, int i, int j) {
  double near[ORDER * ORDER] = {0}, U[2 * ORDER - 1];
  for (int p = 0; p < ORDER; p++)
    for (int q = 0; p + q < ORDER; q++) near[ORDER * p + q] = g[i - p][j - q];
  for (int p = 1 - ORDER; p < ORDER; p++)
    U[ORDER - 1 + p] = -2 / pow(cosh(base + (j - i + p) * h / 2), 2);
  return EXPORTED(one_sided, step)(h, near, U);
}
#else
static double step(double h, int i, int j) {
  /* The series of T = tanh(x), from T' = 1 - T^2. Then U = -2 T'. */
  double T[ORDER] = {tanh(base + (j - i) * h / 2)}, U[ORDER - 1], W[ORDER], level[ORDER];
  for (int n = 0; n < ORDER - 1; n++) {
    double slope = n == 0;
    for (int p = 0; p <= n; p++) slope -= T[p] * T[n - p];
    T[n + 1] = slope / (n + 1);
    U[n] = -2 * slope;
  }
  EXPORTED(centred, weights)(h, U, W);
  for (int m = 0; m < ORDER; m++) level[m] = g[i + ORDER / 2 - 1 - m][j - ORDER / 2 + m];
  return EXPORTED(centred, step)(W, level, g[i - 1][j - 1]);
}
#endif

static double error(int cells) {
  const double h = END / cells;
  for (int level = 0; level <= 2 * cells; level++)
    for (int i = 0, j = level; i <= level; i++, j--)
      g[i][j] = fmin(i, j) * h < STRIP ? exact(i * h, j * h) : step(h, i, j);
  double largest = 0;
  for (int i = 0; i <= cells; i++)
    for (int j = 0; j <= cells; j++) largest = fmax(largest, fabs(g[i][j] - exact(i * h, j * h)));
  return largest;
}

int main(void) {
  printf("x0,order,error\n");
  for (base = -2.0; base <= 2.0; base += 0.5) {
    const double coarse = error(48), fine = error(96);
    printf("%.1f,%.2f,%.1e\n", base, log2(coarse / fine), fine);
  }
  return 0;
}
