/* The C tests' one assertion. A test program returns check_status(). */
#ifndef CHECK_H
#define CHECK_H

#include <stdbool.h>
#include <stdio.h>

static int check_failures;

static inline void check_that(bool holds, const char *claim, const char *file, int line) {
    if (holds) return;
    check_failures++;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, claim);
}

#define CHECK(claim) check_that((claim), #claim, __FILE__, __LINE__)

static inline int check_status(void) { return check_failures != 0; }

#endif
