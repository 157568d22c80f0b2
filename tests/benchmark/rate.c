/* Nanoseconds per call of the shipped routine and of Landau's formula, over fields in random order. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ground_rate.h"

enum { FIELDS = 4096, SWEEPS = 100, TURNS = 60 };

static double fields[FIELDS], rates[FIELDS];
static volatile double sink;

static inline double landau(double F) { return 4 / F * exp(-2 / (3 * F)); }

/* A macro, so that each formula is inlined as it would be in a simulation. */
#define KEEP_BEST(best, rate)                                                          \
    do {                                                                               \
        const clock_t start = clock();                                                 \
        for (int sweep = 0; sweep < SWEEPS; sweep++) {                                 \
            for (int i = 0; i < FIELDS; i++) rates[i] = rate(fields[i]);               \
            sink = rates[rand() % FIELDS];                                             \
        }                                                                              \
        best = fmin(best, 1e9 * (clock() - start) / CLOCKS_PER_SEC / SWEEPS / FIELDS); \
    } while (0)

int main(void)
{
    double ours = INFINITY, theirs = INFINITY;
    for (int i = 0; i < FIELDS; i++) fields[i] = 0.01 * pow(999, rand() / (double)RAND_MAX);
    /* In turns, so that a change in the machine's speed meets both. */
    for (int turn = 0; turn < TURNS; turn++) {
        KEEP_BEST(ours, stark_ref_Gamma);
        KEEP_BEST(theirs, landau);
    }
    printf("%g %g\n", ours, theirs);
    return 0;
}
