/* A text file as words with line numbers, however an editor has saved it. */
#ifndef RA_CLASSIC_WORDS_H
#define RA_CLASSIC_WORDS_H

#include "core/failure.h"
#include "numerics/arena.h"

enum { RA_MAX_TEXT_BYTES = 256 << 20 };

typedef struct ra_word_stream {
    const char *word; /* the one in hand; "" at the end */
    size_t line;      /* its line, from 1; at the end, the last word's */
    char *rest;
    size_t rest_line;
} ra_word_stream;

/* Reads the file and takes its first word. A word that begins with # hides the rest of its line. */
bool ra_words_open(ra_word_stream *words, const char *path, ra_arena *arena, ra_failure *failure);
void ra_words_next(ra_word_stream *words);

/* Blind to case. */
bool ra_word_begins(const char *word, const char *beginning);
/* Whether the word is a finite number, with a decimal point whatever the locale. */
bool ra_word_number(const char *word, double *number);

#endif
