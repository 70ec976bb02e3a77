/* ASA_SAVE: all that a restart needs, written at each new best. The file is a heading, the fields
 * that `transfer` lists as they lie in memory, and a checksum. A copy, asa_save.old, goes with it.
 *
 * A restart takes the saved bounds, options, seed and Random_Array, but not the Asa_Data arrays. It
 * evaluates the saved best state again. If the cost there has changed, it says so in asa_out and
 * goes on from the new cost, where ASA keeps the old one; the temperatures are still the saved
 * ones, so such a run may not move far. A file of ASA's own, a damaged one or one of another
 * dimension gives code 7 and is left alone. Under ASA_SAVE_OPT, a restart then takes its options
 * from asa_save_opt, if there is such a file, which has the format of asa_opt. */
#include <errno.h>
#include <unistd.h>

#include "classic/host.h"
#include "core/system/files.h"
#include "reanneal_classic.h"

#define OPTIONS_FILE "asa_save_opt"

/* ---- The contents ---------------------------------------------------------------------------- */

enum { HEADING_SIZE = 64 };

typedef struct stream {
    enum { MEASURE, PACK, UNPACK } task;
    unsigned char *bytes;
    size_t size;
} stream;

static void pass(stream *through, void *field, size_t size) {
    if (size && through->task == PACK) memcpy(through->bytes + through->size, field, size);
    if (size && through->task == UNPACK) memcpy(field, through->bytes + through->size, size);
    through->size += size;
}

#define PASS(field) pass(through, &(field), sizeof(field))
#define PASS_ARRAY(array, count) pass(through, (array), (count) * sizeof *(array))

static void transfer_annealer(ra_classic *call, stream *through) {
    ra_asa *asa = &call->asa;
    double *arrays[] = {asa->x,       asa->best,   asa->temperatures,          call->spans,
                        call->lower,  call->upper, asa->schedules.log_initial, asa->schedules.index,
                        asa->tangents};
    double *numbers[] = {&asa->x_value.cost, &asa->best_value.cost, &asa->cost_initial,
                         &asa->cost_index, &asa->cost_temperature};
    size_t *counts[] = {&asa->generated,         &asa->accepted,         &asa->invalid,
                        &asa->generated_at_best, &asa->accepted_at_best, &asa->next_variable};
    for (size_t k = 0; k < RA_COUNT(arrays); k++) PASS_ARRAY(arrays[k], call->n);
    for (size_t k = 0; k < RA_COUNT(numbers); k++) PASS(*numbers[k]);
    for (size_t k = 0; k < RA_COUNT(counts); k++) PASS(*counts[k]);
    PASS_ARRAY(call->types, call->n);
    PASS(call->shown_variable);
    PASS(call->test_is_due);
    PASS(call->queue.next);
    PASS_ARRAY(call->queue.points, call->queue.size * call->n);
    PASS_ARRAY(call->queue.costs, call->queue.size);
}

static void transfer_options(ra_classic *call, stream *through) {
    ra_classic_options *defines = call->defines;
    for (size_t k = 0; k < RA_FIELDS; k++) {
        if (!call->field_options[k]) continue;
        double value = ra_field_get(&ra_fields[k], defines);
        PASS(value);
        if (through->task == UNPACK) ra_field_set(&ra_fields[k], defines, value);
    }
    ra_classic_array arrays[RA_CLASSIC_ARRAYS];
    ra_classic_list_arrays(call, arrays);
    for (const ra_classic_array *array = arrays; array < arrays + RA_CLASSIC_ARRAYS; array++) {
        if (array->on) PASS_ARRAY(*array->values, array->per_variable ? call->n : 1);
    }
    for (int k = 0; ra_classic_has(call, RA_WITH_MULTI_MIN) && k < defines->Multi_Number; k++) {
        PASS(defines->Multi_Cost[k]);
        PASS_ARRAY(defines->Multi_Params[k], call->n);
    }
    pass(through, call->switches->seed, call->switches->seed_size);
    PASS_ARRAY(defines->Random_Array, (size_t)defines->Random_Array_Dim);
}

/* Returns the size of the file, less its checksum. */
static size_t transfer(ra_classic *call, stream through) {
    through.size = HEADING_SIZE;
    transfer_annealer(call, &through);
    transfer_options(call, &through);
    return through.size;
}

static void write_heading(const ra_classic *call, char heading[HEADING_SIZE]) {
    memset(heading, 0, HEADING_SIZE);
    snprintf(heading, HEADING_SIZE, "reanneal asa_save 1, %zu parameters\n", call->n);
}

/* FNV-1a (Fowler, Noll and Vo). */
static uint64_t checksum(const ra_classic_save *save) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t k = 0; k < save->size; k++) hash = (hash ^ save->bytes[k]) * 0x100000001b3U;
    return hash;
}

/* The cost may have resized an array since the last time. */
static bool make_room(ra_classic *call, ra_failure *failure) {
    const ra_classic_options *defines = call->defines;
    if (defines->Random_Array_Dim < 0 || (defines->Random_Array_Dim && !defines->Random_Array)) {
        return RA_REFUSE(failure, "ASA_SAVE needs the generator's table in Random_Array and its "
                                  "length in Random_Array_Dim; give a length of 0 if it has none.");
    }
    ra_classic_save *save = &call->save;
    save->size = transfer(call, (stream){MEASURE});
    save->bytes = ra_arena_resize(&call->asa.run->arena, save->bytes, save->size, 1);
    return save->bytes || ra_fail_memory(failure);
}

/* ---- The file -------------------------------------------------------------------------------- */

bool ra_classic_has_save(ra_classic *call) {
    if (!ra_classic_has(call, RA_WITH_ASA_SAVE)) return false;
    char *path = call->save.path;
    int level = call->defines->Asa_Recursive_Level;
    if (level > 0) {
        snprintf(path, sizeof call->save.path, "asa_save_%d", level);
    } else {
        snprintf(path, sizeof call->save.path, "asa_save");
    }
    return access(path, F_OK) == 0;
}

bool ra_classic_read_save(ra_classic *call, ra_failure *failure) {
    if (!ra_classic_has(call, RA_WITH_ASA_SAVE)) return true;
    if (!make_room(call, failure)) return false;
    if (!ra_classic_has_save(call)) return true;
    ra_classic_save *save = &call->save;
    FILE *file = ra_open_stream(save->path, "rb");
    if (!file) return RA_REFUSE(failure, "%s cannot be read (%s).", save->path, strerror(errno));
    uint64_t sum;
    bool whole = fread(save->bytes, save->size, 1, file) == 1 &&
                 fread(&sum, sizeof sum, 1, file) == 1 && fgetc(file) == EOF;
    fclose(file);
    char heading[HEADING_SIZE];
    write_heading(call, heading);
    save->is_resuming =
        whole && sum == checksum(save) && memcmp(heading, save->bytes, HEADING_SIZE) == 0;
    return save->is_resuming ||
           RA_REFUSE(failure,
                     "%s is damaged, or was written by ASA itself or for another problem; move it "
                     "away to start afresh.",
                     save->path);
}

/* ASA_SAVE_OPT: options that take the place of the saved ones. */
static bool read_new_options(ra_classic *call, ra_failure *failure) {
    if (!ra_classic_has(call, RA_WITH_ASA_SAVE_OPT) || access(OPTIONS_FILE, F_OK) != 0) return true;
    ra_asa_opt *file = ra_asa_opt_read(OPTIONS_FILE);
    bool read = !file->error || ra_fail(failure, file->error, "%s", file->message);
    if (read) ra_classic_set_options(call->defines, file);
    ra_asa_opt_free(file);
    return read;
}

/* It is the second array that transfer_annealer lists. */
void ra_classic_peek_at_best(const ra_classic *call, double *best) {
    size_t size = call->n * sizeof *best;
    memcpy(best, call->save.bytes + HEADING_SIZE + size, size);
}

bool ra_classic_restore(ra_classic *call, ra_failure *failure) {
    if (transfer(call, (stream){MEASURE}) != call->save.size) {
        return RA_REFUSE(failure, "the cost resized an array that %s holds.", call->save.path);
    }
    transfer(call, (stream){UNPACK, call->save.bytes});
    call->save.is_resuming = false;
    call->asa.purpose = RA_ASA_FOR_CANDIDATE_AFTER_BEST;
    ra_trail_mark_all(&call->asa.best_trail);
    if (!read_new_options(call, failure)) return false;
    ra_classic_read_settings(call);
    return true;
}

/* By way of a draft, so that a crash leaves the last file whole. */
static bool replace_file(const ra_classic_save *save, const char *suffix) {
    char path[sizeof save->path + 8], draft[sizeof save->path + 8];
    snprintf(path, sizeof path, "%s%.4s", save->path, suffix);
    snprintf(draft, sizeof draft, "%s.new", save->path);
    FILE *file = ra_open_stream(draft, "wb");
    if (!file) return false;
    uint64_t sum = checksum(save);
    bool written =
        fwrite(save->bytes, save->size, 1, file) == 1 && fwrite(&sum, sizeof sum, 1, file) == 1;
    return fclose(file) == 0 && written && ra_replace_file(draft, path);
}

bool ra_classic_write_save(ra_classic *call, ra_failure *failure) {
    if (!ra_classic_has(call, RA_WITH_ASA_SAVE)) return true;
    if (!make_room(call, failure)) return false;
    write_heading(call, (char *)call->save.bytes);
    transfer(call, (stream){PACK, call->save.bytes});
    return (replace_file(&call->save, "") && replace_file(&call->save, ".old")) ||
           RA_REFUSE(failure, "%s cannot be written (%s).", call->save.path, strerror(errno));
}
