/* The checkpoint journal on disk. docs/reference/journal.md has the format. */
#ifndef RA_JOURNAL_FILE_H
#define RA_JOURNAL_FILE_H

#include "core/problem/description.h"
#include "core/system/files.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the journal is little-endian");

#define RA_JOURNAL_MAGIC "reanneal-journal"
enum { RA_JOURNAL_VERSION = 2, RA_JOURNAL_NAME_SIZE = 128, RA_JOURNAL_WINDOW = 1 << 16 };

/* The numbers of the problem's description follow. Version 2 only adds kinds of record. */
typedef struct ra_journal_header {
    char magic[16];
    uint32_t version, n, m, groups;
    uint64_t seed;
    char name[RA_JOURNAL_NAME_SIZE];
    uint32_t description_checksum, checksum;
} ra_journal_header;

/* The kinds of record, with their bodies. */
enum {
    /* An evaluation is its ra_parts: x, the cost, the violation, and any constraint values. */
    RA_RECORD_TIMED = 16,  /* added to those: then the seconds, and with a cost any residuals */
    RA_RECORD_FAILED = 32, /* added to that: then RA_CAUSE_SIZE bytes of text */
    RA_RECORD_MEETS_LIMITS = 1024, /* added to that too */
    /* x and the derivatives. */
    RA_RECORD_GRADIENT = 4,
    RA_RECORD_JACOBIAN = 8,
    RA_RECORD_RESIDUAL_JACOBIAN = 64,
    /* The traits of the description, whose length is the serial number. It comes first. */
    RA_RECORD_TRAITS = 128,
    /* No body. Here a run left its earlier records, and took the rest of them as known points. */
    RA_RECORD_PARTING = 256,
    /* No body. What follows the last cost that did not fail is not to be replayed. */
    RA_RECORD_OUTAGE = 512,
};

/* The calls that close a run are numbered apart, so that a longer run can pass over them. */
#define RA_FIRST_CLOSING_SERIAL (UINT64_C(1) << 63)

typedef struct ra_record_head {
    uint32_t kind, run;
    uint64_t serial;
    uint32_t body_checksum, checksum;
} ra_record_head;

typedef struct ra_journal_file {
    const char *path;
    int descriptor;
    off_t size;
    ra_journal_header header;
    ra_description description;
    bool has_traits; /* in a record: those of a file that began as version 1 are made up */
    ra_file_lock lock;
    uint32_t checksum_table[256];
} ra_journal_file;

/* A buffered reader. Several may read one file at once. */
typedef struct ra_cursor {
    const ra_journal_file *file;
    off_t at, window_start;
    size_t window_size;
    unsigned char *window;
} ra_cursor;

#define RA_REFUSE_JOURNAL(file, failure, fault, ...)                                               \
    ra_fail((failure), RA_ERROR_CHECKPOINT, "checkpoint '%.300s' " fault, (file)->path, __VA_ARGS__)
#define RA_OTHER_PATH "It was left as it is; give another path."

/* Opens a regular file. For writing, it is also created if need be, and locked. */
bool ra_journal_file_open(ra_journal_file *file, const char *path, bool writing,
                          ra_failure *failure);
void ra_journal_file_close(ra_journal_file *file);
/* Fails with errno, and yields false. */
bool ra_journal_file_fail(const ra_journal_file *file, const char *verb, ra_failure *failure);

/* CRC-32, continued from `checksum`, which starts at 0. */
uint32_t ra_checksum(const ra_journal_file *file, uint32_t checksum, const void *bytes,
                     size_t size);

off_t ra_first_record(const ra_journal_header *header);

/* Fills the header and description. False without a failure if they were never wholly written. */
bool ra_journal_file_read_header(ra_journal_file *file, ra_arena *arena, ra_failure *failure);

/* In numbers; SIZE_MAX for an unknown kind. */
size_t ra_body_length(const ra_journal_file *file, const ra_record_head *head);
size_t ra_longest_evaluation(const ra_journal_file *file);

static inline bool ra_is_evaluation(const ra_record_head *head) { return head->kind & RA_BOTH; }
/* It points into the body. */
ra_evaluation ra_read_evaluation(const ra_journal_file *file, const ra_record_head *head,
                                 double *body);

ra_cursor ra_cursor_new(const ra_journal_file *file, off_t at, ra_arena *arena);
bool ra_cursor_read(ra_cursor *cursor, void *bytes, size_t size);

/* Takes the traits from the record at the cursor, if it has them. */
bool ra_read_traits(ra_journal_file *file, ra_cursor *cursor, ra_arena *arena, ra_failure *failure);

/* Sees each sound record, which spans [start, end). `evaluation` is NULL for other kinds. */
typedef void (*ra_record_visitor)(const ra_record_head *head, const ra_evaluation *evaluation,
                                  off_t start, off_t end, void *data);

/* Checks every record, and shortens file->size to leave out a torn last one. */
bool ra_journal_file_scan(ra_journal_file *file, ra_record_visitor visit, void *data,
                          ra_arena *arena, ra_failure *failure);

#endif
