/* Keeps SuiteSparse, and OpenBLAS under it, to one thread: only for the length of a call, since the program that uses
 * us may want its threads. */
#ifndef BASE_ONE_THREAD_H
#define BASE_ONE_THREAD_H

/* A setting of a library that may not be loaded. */
typedef struct ThreadLimit {
    int (*get)(void);
    void (*set)(int);
    int serial; /* the value for one thread */
    int before;
} ThreadLimit;

typedef struct OneThread {
    ThreadLimit blas;
    ThreadLimit openmp;
} OneThread;

OneThread one_thread_find(void);
void one_thread_enter(OneThread *limits);
void one_thread_leave(const OneThread *limits);

#endif
