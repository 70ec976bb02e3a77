/* Classic ASA's files and cost functions, for use with any method. asa.h has asa() itself. */
#ifndef REANNEAL_CLASSIC_H
#define REANNEAL_CLASSIC_H

#include "reanneal.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The contents of an asa_opt file. Later releases may append fields. */
typedef struct ra_asa_opt {
    ra_error error;
    int system_code;     /* the errno behind RA_ERROR_SYSTEM */
    const char *message; /* the error, with its line; or else a warning; or "" */

    /* The options that the file sets, under the names of the method "asa". */
    size_t option_count;
    const char *const *option_names;
    const double *option_values;

    /* The table of parameters; n is 0 if there is none. Types are -1 for real and 1 for integer,
     * or -2 and 2 without reannealing. Quenching factors are 1 unless the file says otherwise. */
    size_t n;
    double *lower, *upper, *start, *quench;
    int *types;
    double quench_cost;
} ra_asa_opt;

/* Reads any dialect, in ASCII, UTF-8, UTF-16 or UTF-32. Never returns NULL. */
RA_API ra_asa_opt *ra_asa_opt_read(const char *path);
/* Frees what was read. */
RA_API void ra_asa_opt_free(ra_asa_opt *file);

/* Writes an outcome in the layout of asa_usr_out. False, with errno, if that fails. */
RA_API bool ra_classic_write_usr_out(const char *path, int exit_code, double cost, size_t n,
                                     const double *x);

/* A cost function of ten arguments, as an ra_cost_fn: pass ra_classic_cost, with one of these as
 * its data. Each call gets its own copies of the bounds, the types and a blank USER_DEFINES, with
 * `data` in Asa_Data_Ptr, Asa_Data_Dbl and Asa_Data_Int. */
typedef struct ra_classic_function {
    void (*function)(void); /* an ra_classic_cost_fn */
    const double *lower, *upper;
    const int *types;
    void *data;
    size_t data_count; /* for the three Asa_Data_Dim fields */
} ra_classic_function;

/* Calls the ra_classic_function at `function`. */
RA_API double ra_classic_cost(size_t n, const double *x, void *function);

#ifdef __cplusplus
}
#endif

#endif
