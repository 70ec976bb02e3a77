/* An error code with its message. */
#ifndef RA_FAILURE_H
#define RA_FAILURE_H

#include <stdarg.h>

#include "reanneal.h"

#define RA_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

enum { RA_MESSAGE_SIZE = 768 };

typedef struct ra_failure {
    ra_error code;
    char message[RA_MESSAGE_SIZE];
    int system_code; /* errno */
} ra_failure;

/* These keep the first failure, and return false so that a check can end in `return ra_fail()`. */
bool ra_fail(ra_failure *failure, ra_error code, const char *format, ...) RA_PRINTF(3);
bool ra_fail_memory(ra_failure *failure);

#define RA_REFUSE(failure, ...) ra_fail((failure), RA_ERROR_INPUT, __VA_ARGS__)

/* Finds the known name that is nearest to a misspelt one. Start from {misspelt}. */
typedef struct ra_suggestion {
    const char *misspelt;
    size_t distance;
    char question[96]; /* " Did you mean '...'?", or empty if nothing is near */
} ra_suggestion;

void ra_suggest(ra_suggestion *suggestion, const char *known);

#endif
