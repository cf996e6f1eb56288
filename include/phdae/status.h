#ifndef PHDAE_STATUS_H
#define PHDAE_STATUS_H

#ifndef PHDAE_API
#ifdef __cplusplus
#define PHDAE_API extern "C" __attribute__((visibility("default")))
#else
#define PHDAE_API __attribute__((visibility("default")))
#endif
#endif

typedef enum PhdaeStatus {
    PHDAE_OK = 0,
    PHDAE_FAILED = 1,    /* the integration broke down */
    PHDAE_BAD_INPUT = 2, /* an argument or a file is wrong */
    PHDAE_BAD_MODEL = 3, /* the model is well formed, but outside the class that the methods need */
    PHDAE_NO_MEMORY = 4,
    PHDAE_STOPPED = 5 /* the observer asked to stop */
} PhdaeStatus;

/* Receives the cause whenever a function returns anything but PHDAE_OK. Every function accepts NULL for it. */
typedef struct PhdaeMessage {
    char text[1024];
} PhdaeMessage;

/* The release, such as "1.0.0". */
PHDAE_API const char *phdae_version(void);

#endif
