/* The asa_opt file: options, then a table of parameters, then quenching factors, then free text.
 *
 * ASA reads the options by position and ignores their labels. Here a label that is known decides;
 * unknown ones go by position, if the known ones all stand where ASA expects them. "#" begins a
 * comment. The table of quenching factors may have any length, and the text after it, with any
 * stale tables, is ignored. */
#include <errno.h>
#include <stdlib.h>

#include "classic/fields.h"
#include "classic/words.h"
#include "numerics/scalar.h"
#include "reanneal_classic.h"

typedef struct reader {
    ra_asa_opt file; /* first, so that it leads back here */
    ra_arena arena;
    ra_failure failure;
    char warning[RA_MESSAGE_SIZE];
    const char *names[RA_FIELDS + 2];
    double values[RA_FIELDS + 2];
    const char *path;
    ra_word_stream words;
} reader;

static const ra_asa_opt out_of_memory = {.error = RA_ERROR_MEMORY, .message = "Out of memory."};

#define FAULT(in, line, text, ...)                                                                 \
    RA_REFUSE(&(in)->failure, "%.300s, line %zu: " text, (in)->path, (line), __VA_ARGS__)

static bool at_end(const reader *in) { return !*in->words.word; }

static bool at_number(const reader *in) {
    double number;
    return ra_word_number(in->words.word, &number);
}

static bool take_number(reader *in, const char *what, double *number) {
    if (at_end(in)) return FAULT(in, in->words.line, "the file ends before %.80s.", what);
    if (!ra_word_number(in->words.word, number)) {
        return FAULT(in, in->words.line, "%.80s is '%.60s'; give a number, such as 1000 or 1.0E-4.",
                     what, in->words.word);
    }
    ra_words_next(&in->words);
    return true;
}

static bool check_range(reader *in, size_t line, const char *option, double value) {
    ra_failure why = {0};
    return ra_option_check(ra_option_find(ra_asa_option_table, option), value, &why) ||
           FAULT(in, line, "%.300s", why.message);
}

/* ---- Options --------------------------------------------------------------------------------- */

typedef struct entry {
    const char *label;
    const ra_field *field; /* NULL if the label is unknown */
    size_t line;
    double value;
} entry;

static bool is_label(const char *word, const char *label) {
    return label && ra_word_begins(word, label) && strchr("[=:", word[strlen(label)]);
}

static const ra_field *find_field(const char *word) {
    for (const ra_field *field = ra_fields; field < ra_fields + RA_FIELDS; field++) {
        if (is_label(word, field->label) || is_label(word, field->label_1994)) return field;
    }
    return NULL;
}

static bool at_table(const reader *in) {
    return ra_word_begins(in->words.word, "___") ||
           ra_word_begins(in->words.word, "number_parameters");
}

static bool is_of_1994(const entry *entries, size_t count) {
    for (size_t k = 0; k < count; k++) {
        if (entries[k].field && !is_label(entries[k].label, entries[k].field->label)) return true;
    }
    return false;
}

/* Whether ASA would have read all that it needs, so that an unknown word begins the free text. */
static bool has_enough(const entry *entries, size_t count) {
    enum { FIELDS_1994 = 26 };
    return count >= (is_of_1994(entries, count) ? FIELDS_1994 : RA_FIELDS_TODAY);
}

static bool read_entries(reader *in, entry *entries, size_t *count) {
    while (!at_end(in) && !at_table(in) && *count < RA_FIELDS) {
        entry next = {in->words.word, find_field(in->words.word), in->words.line, 0};
        if (!next.field && has_enough(entries, *count)) break;
        if (at_number(in))
            return FAULT(in, next.line, "the number %.60s has no label.", next.label);
        ra_words_next(&in->words);
        char what[96];
        snprintf(what, sizeof what, "the value of %.60s", next.label);
        if (next.field && find_field(in->words.word))
            return FAULT(in, next.line, "%s is missing.", what);
        if (!take_number(in, what, &next.value)) return false;
        entries[(*count)++] = next;
    }
    return true;
}

static bool place_unknown_labels(reader *in, entry *entries, size_t count) {
    bool in_order = count == RA_FIELDS_TODAY;
    for (size_t k = 0; k < count; k++) {
        in_order = in_order && (!entries[k].field || entries[k].field == &ra_fields[k]);
    }
    for (size_t k = 0; k < count; k++) {
        if (entries[k].field) continue;
        if (!in_order)
            return FAULT(in, entries[k].line, "'%.60s' is no option of ASA.", entries[k].label);
        entries[k].field = &ra_fields[k];
    }
    return true;
}

static void add_option(reader *in, const char *name, double value) {
    in->names[in->file.option_count] = name;
    in->values[in->file.option_count++] = value;
}

static bool read_options(reader *in) {
    entry entries[RA_FIELDS];
    const entry *given[RA_FIELDS] = {0};
    size_t count = 0;
    if (!read_entries(in, entries, &count) || !place_unknown_labels(in, entries, count))
        return false;
    for (const entry *next = entries; next < entries + count; next++) {
        const entry **place = &given[next->field - ra_fields];
        if (*place)
            return FAULT(in, next->line, "%.60s was set on line %zu already.", next->label,
                         (*place)->line);
        *place = next;
        if (next->field->option) {
            if (!check_range(in, next->line, next->field->option, next->value)) return false;
            add_option(in, next->field->option, next->value);
        } else if (next->value != 0) {
            snprintf(in->warning, sizeof in->warning,
                     "%.300s, line %zu: %s turns on an array that the file does not hold; set it "
                     "yourself.",
                     in->path, next->line, next->field->label_1994);
        }
    }

    if (is_of_1994(entries, count)) {
        const entry *reannealing = given[find_field("ACTIVATE_REANNEAL") - ra_fields];
        if (!given[find_field("Reanneal_Cost") - ra_fields] && reannealing) {
            add_option(in, "reanneal_cost", reannealing->value);
        }
        if (!given[find_field("Generated_Frequency_Modulus") - ra_fields]) {
            add_option(in, "generated_frequency_modulus", 0);
        }
        return true;
    }
    for (size_t k = 0; k < RA_FIELDS_TODAY; k++) {
        if (!given[k])
            return FAULT(in, in->words.line, "the options end without %s.", ra_fields[k].label);
    }
    return true;
}

/* ---- Parameters ------------------------------------------------------------------------------ */

static bool read_row(reader *in) {
    static const char *const columns[] = {"the index", "the minimum", "the maximum",
                                          "the initial value", "the type"};
    ra_asa_opt *file = &in->file;
    size_t line = in->words.line;
    double row[RA_COUNT(columns)] = {0};
    for (size_t k = 0; k < RA_COUNT(columns); k++) {
        if (in->words.line != line) return FAULT(in, line, "the row lacks %s.", columns[k]);
        if (!take_number(in, columns[k], &row[k])) return false;
    }
    if (in->words.line == line && at_number(in)) {
        return FAULT(in, line, "the row has more than %zu numbers.", RA_COUNT(columns));
    }
    if (row[0] < 0 || row[0] >= (double)file->n || row[0] != floor(row[0])) {
        return FAULT(in, line, "the index is %g; give one from 0 to %zu.", row[0], file->n - 1);
    }
    size_t i = (size_t)row[0];
    if (file->types[i]) return FAULT(in, line, "parameter %zu has a row already.", i);
    if (fabs(row[4]) != 1 && fabs(row[4]) != 2) {
        return FAULT(in, line, "the type is %g; give -1 (real), 1 (integer), -2 or 2.", row[4]);
    }
    if (!(row[1] <= row[3] && row[3] <= row[2])) {
        return FAULT(in, line,
                     "the initial value %g is not between the minimum %g and the maximum %g.",
                     row[3], row[1], row[2]);
    }
    file->lower[i] = row[1];
    file->upper[i] = row[2];
    file->start[i] = row[3];
    file->types[i] = (int)row[4];
    return true;
}

static bool refuse_missing_rows(reader *in, size_t rows) {
    enum { MOST_NAMED = 10 };
    char missing[160] = "";
    for (size_t i = 0, named = 0; i < in->file.n && named <= MOST_NAMED; i++) {
        if (in->file.types[i]) continue;
        size_t length = strlen(missing);
        snprintf(missing + length, sizeof missing - length, named == MOST_NAMED ? "%s..." : "%s%zu",
                 named ? ", " : "", i);
        named++;
    }
    return FAULT(
        in, in->words.line,
        "the table declares %zu parameters but ends after %zu, at '%.24s'; the rows %s are "
        "missing.",
        in->file.n, rows, in->words.word, missing);
}

static bool read_dimension(reader *in) {
    if (ra_word_begins(in->words.word, "___")) ra_words_next(&in->words);
    ra_words_next(&in->words); /* the label */
    size_t line = in->words.line;
    double dimension = 0;
    if (!take_number(in, "number_parameters", &dimension)) return false;
    if (dimension < 1 || dimension > RA_MAX_VARIABLES || dimension != floor(dimension)) {
        return FAULT(in, line, "number_parameters is %g; give a whole number from 1 to %d.",
                     dimension, RA_MAX_VARIABLES);
    }
    ra_asa_opt *file = &in->file;
    file->n = (size_t)dimension;
    file->lower = RA_NEW(&in->arena, double, file->n);
    file->upper = RA_NEW(&in->arena, double, file->n);
    file->start = RA_NEW(&in->arena, double, file->n);
    file->quench = RA_NEW(&in->arena, double, file->n);
    file->types = RA_NEW(&in->arena, int, file->n);
    if (in->arena.failed) return ra_fail_memory(&in->failure);
    ra_fill(file->n, 1, file->quench);
    return true;
}

static bool read_parameters(reader *in) {
    if (!read_dimension(in)) return false;
    if (!at_number(in)) ra_words_next(&in->words); /* the heading */
    for (size_t rows = 0; rows < in->file.n; rows++) {
        if (!at_number(in)) return refuse_missing_rows(in, rows);
        if (!read_row(in)) return false;
    }
    if (at_number(in)) {
        snprintf(in->warning, sizeof in->warning,
                 "%.300s, line %zu: rows beyond the %zu declared are ignored, as ASA ignores them.",
                 in->path, in->words.line, in->file.n);
    }
    while (at_number(in)) ra_words_next(&in->words);
    return true;
}

/* Steps over a banner, and over the word after it if that begins so. */
static bool enter_section(reader *in, const char *beginning) {
    if (ra_word_begins(in->words.word, "___")) ra_words_next(&in->words);
    if (!ra_word_begins(in->words.word, beginning)) return false;
    ra_words_next(&in->words);
    return true;
}

/* Real files leave this table at any length, since ASA reads it only under a switch. */
static bool read_quenching(reader *in) {
    ra_asa_opt *file = &in->file;
    if (enter_section(in, "User_Quench_Cost_Scale")) {
        size_t line = in->words.line;
        if (!take_number(in, "User_Quench_Cost_Scale", &file->quench_cost) ||
            !check_range(in, line, "user_quench_cost_scale", file->quench_cost)) {
            return false;
        }
    }
    if (!enter_section(in, "Param#:User_Quench")) return true;
    while (at_number(in)) {
        size_t line = in->words.line;
        double index = 0, factor = 0;
        if (!take_number(in, "the index", &index)) return false;
        if (in->words.line != line) return FAULT(in, line, "the row lacks %s.", "the factor");
        if (!take_number(in, "the quenching factor", &factor) ||
            !check_range(in, line, "user_quench_param_scale", factor)) {
            return false;
        }
        if (index >= 0 && index < (double)file->n) file->quench[(size_t)index] = factor;
    }
    return true;
}

ra_asa_opt *ra_asa_opt_read(const char *path) {
    reader *in = calloc(1, sizeof *in);
    if (!in) return (ra_asa_opt *)&out_of_memory;
    ra_asa_opt *file = &in->file;
    *file = (ra_asa_opt){.option_names = in->names, .option_values = in->values, .quench_cost = 1};
    in->path = path ? path : "";
    if (ra_words_open(&in->words, in->path, &in->arena, &in->failure) && read_options(in)) {
        while (!at_end(in) && !at_table(in)) ra_words_next(&in->words);
        if (!at_end(in) && read_parameters(in)) read_quenching(in);
    }
    file->error = in->failure.code;
    file->system_code = in->failure.system_code;
    file->message = file->error ? in->failure.message : in->warning;
    if (file->error) file->n = file->option_count = 0;
    return file;
}

void ra_asa_opt_free(ra_asa_opt *file) {
    if (!file || file == &out_of_memory) return;
    ra_arena_release(&((reader *)file)->arena, 0);
    free(file);
}
