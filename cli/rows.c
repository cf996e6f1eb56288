#include "cli/rows.h"

#include "base/status.h"
#include "cli/timing.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum { BATCH_BYTES = 2048, SECONDS_FOR_A_STALLED_READER = 5 };
static const double longest_pause = 0.1;

/* Atomic, since the handler may run in another thread, such as one of the BLAS. */
static atomic_bool writing;
static atomic_int pending_signal;

static void obey_pending_signal(void)
{
    const int number = pending_signal;
    if (number == 0)
        return;
    signal(number, SIG_DFL);
    raise(number);
}

static void on_signal(int number)
{
    pending_signal = number;
    if (writing)
        alarm(SECONDS_FOR_A_STALLED_READER);
    else
        obey_pending_signal();
}

/* One that is ignored, as under nohup, stays so. */
static void catch_signals(void)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU};
    for (size_t k = 0; k < COUNT_OF(numbers); k++) {
        struct sigaction action;
        if (sigaction(numbers[k], NULL, &action) != 0 || action.sa_handler != SIG_DFL)
            continue;
        action.sa_handler = on_signal;
        action.sa_flags = SA_RESTART;
        sigaction(numbers[k], &action, NULL);
    }
}

PhdaeStatus rows_open(Rows *rows, PhdaeMessage *message)
{
    *rows = (Rows){.pause = isatty(STDOUT_FILENO) ? 0.0 : longest_pause};
    rows->stream = open_memstream(&rows->text, &rows->size);
    if (!rows->stream)
        return OUT_OF_MEMORY(message);
    catch_signals();
    return PHDAE_OK;
}

/* Returns errno, or 0. */
static int write_all(const char *text, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(STDOUT_FILENO, text + done, size - done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

static void send_batch(Rows *rows)
{
    if (rows->error == 0 && (fflush(rows->stream) != 0 || ferror(rows->stream)))
        rows->error = ENOMEM;
    if (rows->error != 0)
        return;
    writing = true;
    obey_pending_signal();
    rows->error = write_all(rows->text, rows->size);
    writing = false;
    obey_pending_signal();
    rows->sent_at = timing_now();
    if (fseek(rows->stream, 0, SEEK_SET) != 0)
        rows->error = errno;
}

bool rows_offer(Rows *rows)
{
    if (ftell(rows->stream) >= BATCH_BYTES || timing_now() - rows->sent_at >= rows->pause)
        send_batch(rows);
    return rows->error == 0;
}

bool rows_close(Rows *rows)
{
    send_batch(rows);
    fclose(rows->stream);
    free(rows->text);
    errno = rows->error;
    return rows->error == 0;
}
