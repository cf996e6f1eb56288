/* The pieces of work that kernel-costs times, on one model. */
#ifndef BENCH_EXPERIMENTS_KERNELS_H
#define BENCH_EXPERIMENTS_KERNELS_H

#include "bench/harness/roster.h"
#include "bench/harness/rounds.h"
#include "cli/problem.h"

#define KERNEL_DT 5e-3
#define KERNEL_RTOL 1e-6
enum { KERNEL_SET_CAPACITY = ROSTER_CAPACITY + 12 /* the kernels, and eop2 on klu */ };

typedef struct KernelSet KernelSet;

typedef struct Kernel Kernel;
struct Kernel {
    Task task;
    const char *name;
    const char *method;        /* of a step, else NULL */
    const Entrant *entrant;    /* likewise */
    const char *linear;        /* NULL if it uses none */
    const char *chosen_linear; /* for a step; NULL: the default */
    int calls;                 /* in one unit of the task's work */
    double bytes;              /* of heap that a step's integration holds; NaN if unknown */
    Samples samples;
    KernelSet *set;
    void (*call)(const KernelSet *set); /* for a kernel that needs no set-up */
};

/* The first kernel is the axpy, and their tasks form a list. */
struct KernelSet {
    Problem problem;
    double model_bytes;
    double *x;         /* a state on the trajectory */
    Jacobian jacobian; /* there */
    double *work;
    Kernel kernels[KERNEL_SET_CAPACITY];
    int count;
};

/* For the chain with that many masses, and the steps of the roster's methods. Destroy the set even after a failure. */
PhdaeStatus kernel_set_create(int masses, const Roster *roster, KernelSet **set, PhdaeMessage *message);
void kernel_set_destroy(KernelSet *set);

#endif
