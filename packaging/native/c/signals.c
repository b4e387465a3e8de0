/* The image's sun.misc.Signal: a handler counts each signal, and a Java thread collects the counts. */
#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

static atomic_int pending[NSIG];
static sem_t arrivals;

static void count_signal(int number) {
    int interrupted_errno = errno;
    atomic_fetch_add(&pending[number], 1);
    sem_post(&arrivals);
    errno = interrupted_errno;
}

int cSunMiscSignal_open(void) {
    return sem_init(&arrivals, 0, 0);
}

int cSunMiscSignal_close(void) {
    return sem_destroy(&arrivals);
}

int cSunMiscSignal_awaitSemaphore(void) {
    return sem_wait(&arrivals) == 0 || errno == EINTR ? 0 : -1;
}

int cSunMiscSignal_signalSemaphore(void) {
    return sem_post(&arrivals);
}

bool cSunMiscSignal_signalRangeCheck(int number) {
    return number > 0 && number < NSIG;
}

/* Only one thread calls this, so a count cannot fall between the test and the subtraction. */
int cSunMiscSignal_checkPendingSignal(void) {
    for (int number = 1; number < NSIG; number++) {
        if (atomic_load(&pending[number]) > 0) {
            atomic_fetch_sub(&pending[number], 1);
            return number;
        }
    }
    return -1;
}

void (*cSunMiscSignal_signalHandlerFunctionPointer(void))(int) {
    return count_signal;
}
