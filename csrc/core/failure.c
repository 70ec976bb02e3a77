#include "core/failure.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "numerics/scalar.h"

bool ra_fail(ra_failure *failure, ra_error code, const char *format, ...) {
    if (failure->code != RA_OK) return false;
    failure->code = code;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    return false;
}

bool ra_fail_memory(ra_failure *failure) {
    return ra_fail(failure, RA_ERROR_MEMORY, "Out of memory.");
}

enum { LONGEST_NAME = 63 };

/* Levenshtein's distance, blind to case. */
static size_t edit_distance(const char *typed, const char *known) {
    size_t length = ra_min_size(strlen(known), LONGEST_NAME);
    size_t row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced = diagonal + (tolower((unsigned char)*typed) != known[j - 1]);
            diagonal = row[j];
            row[j] = ra_min_size(replaced, ra_min_size(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

void ra_suggest(ra_suggestion *suggestion, const char *known) {
    size_t distance = edit_distance(suggestion->misspelt, known);
    if (distance > ra_max_size(2, strlen(known) / 2)) return;
    if (suggestion->question[0] && distance >= suggestion->distance) return;
    suggestion->distance = distance;
    snprintf(suggestion->question, sizeof suggestion->question, " Did you mean '%s'?", known);
}
