/* The JDK's native libraries call into HotSpot. These are the calls that can happen in an image. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <jni.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static jlong read_clock(clockid_t clock, jlong nanoseconds_a_unit) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * (1000000000 / nanoseconds_a_unit) + now.tv_nsec / nanoseconds_a_unit;
}

jlong JVM_NanoTime(void) {
    return read_clock(CLOCK_MONOTONIC, 1);
}

jlong JVM_CurrentTimeMillis(void) {
    return read_clock(CLOCK_REALTIME, 1000000);
}

jint JVM_ActiveProcessorCount(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
}

void JVM_BeforeHalt(void) {}

void JVM_Halt(jint status) {
    _exit(status);
}

void *JVM_FindLibraryEntry(void *library, const char *name) {
    return dlsym(library, name);
}

int jio_vfprintf(FILE *stream, const char *format, va_list arguments) {
    return vfprintf(stream, format, arguments);
}

int jio_fprintf(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = jio_vfprintf(stream, format, arguments);
    va_end(arguments);
    return length;
}

/* Unlike vsnprintf, it gives -1 for a text that was cut. */
int jio_vsnprintf(char *text, size_t room, const char *format, va_list arguments) {
    int length = vsnprintf(text, room, format, arguments);
    return length >= 0 && (size_t) length < room ? length : -1;
}

int jio_snprintf(char *text, size_t room, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = jio_vsnprintf(text, room, format, arguments);
    va_end(arguments);
    return length;
}

/* link.sh leads every other JVM_ function here. The supervisor then starts gate64 afresh. */
void lacks_function(const char *name) {
    fprintf(stderr, "gate64: fatal: the native flavour has no %s\n", name);
    _exit(1);
}
