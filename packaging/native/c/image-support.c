/* What the image calls in C, and a GraalVM distribution would bring in static libraries. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <jni.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void lacks_function(const char *name);

char **getEnviron(void) {
    return environ;
}

int getThreadId(void) {
    return gettid();
}

/* The image cannot call a function whose arguments vary in number. */
int openSII(const char *path, int flags, int mode) {
    return open(path, flags, mode);
}

int fprintfSD(FILE *stream, const char *format, const char *text, int number) {
    return fprintf(stream, format, text, number);
}

void *mremapP(void *from, size_t old_size, size_t new_size, int flags, void *to) {
    return mremap(from, old_size, new_size, flags, to);
}

/* The image is compiled for what every CPU of its kind has, so there is nothing to check. It uses no more. */
int checkCPUFeatures(void) {
    return 0;
}

int checkCPUFeaturesOrExit(void) {
    return 0;
}

void determineCPUFeatures(void) {}

void initialize(void) {}

/* gate64 prints times in UTC only. */
char *SVM_FindJavaTZmd(void) {
    return strdup("UTC");
}

/* The image takes the JDK's libraries for built in, and calls their start-up under these names. */
static jint start_library(const char *name, JavaVM *vm) {
    void *library = dlopen(name, RTLD_NOW | RTLD_NOLOAD);
    jint (*on_load)(JavaVM *, void *) = library ? dlsym(library, "JNI_OnLoad") : NULL;
    /* A built-in library must ask for 1.8 at least. */
    return on_load && on_load(vm, NULL) > 0 ? JNI_VERSION_1_8 : JNI_ERR;
}

jint JNI_OnLoad_net(JavaVM *vm) {
    return start_library("libnet.so", vm);
}

jint JNI_OnLoad_nio(JavaVM *vm) {
    return start_library("libnio.so", vm);
}

/* These three have nothing to set up. */
jint JNI_OnLoad_java(void) {
    return JNI_VERSION_1_8;
}

jint JNI_OnLoad_zip(void) {
    return JNI_VERSION_1_8;
}

jint JNI_OnLoad_extnet(void) {
    return JNI_VERSION_1_8;
}

/* Netty asks for the runtime's management bean, which makes this one reachable. Nothing asks for it. */
void Java_com_sun_management_internal_OperatingSystemImpl_initialize0(void) {
    lacks_function(__func__);
}
