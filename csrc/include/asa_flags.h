/* A program's compile switches, as the library's flags. */
#ifndef REANNEAL_ASA_FLAGS_H
#define REANNEAL_ASA_FLAGS_H

#include "asa_library.h"

#if ASA_PARALLEL
#error "reanneal does not support ASA_PARALLEL; see docs/jobs/from-asa.md"
#endif
#if ASA_PIPE
#error "reanneal does not support ASA_PIPE; see docs/jobs/from-asa.md"
#endif
#if ASA_PIPE_FILE
#error "reanneal does not support ASA_PIPE_FILE; see docs/jobs/from-asa.md"
#endif
#if FDLIBM_POW || FDLIBM_LOG || FDLIBM_EXP
#error "reanneal does not support FDLIBM_POW, FDLIBM_LOG or FDLIBM_EXP; see docs/jobs/from-asa.md"
#endif

/* ASA's defaults, which a program's own header may leave out. */
#ifndef SMALL_FLOAT
#define SMALL_FLOAT 1.0E-18
#endif
#ifndef MIN_DOUBLE
#define MIN_DOUBLE ((double)SMALL_FLOAT)
#endif
#ifndef MAX_DOUBLE
#define MAX_DOUBLE (1.0 / (double)SMALL_FLOAT)
#endif
#ifndef EPS_DOUBLE
#define EPS_DOUBLE ((double)SMALL_FLOAT)
#endif
#ifndef ASA_OUT
#define ASA_OUT "asa_out"
#endif
#if !ASA_1994 /* then they were fields */
#ifndef MAXIMUM_REANNEAL_INDEX
#define MAXIMUM_REANNEAL_INDEX 50000
#endif
#ifndef REANNEAL_SCALE
#define REANNEAL_SCALE 10.0
#endif
#endif

/* A program's header may hold its rule for reannealing as a macro, in place of the hook. */
#if USER_REANNEAL_PARAMETERS || USER_REANNEAL_FUNCTION
#define RA_ASA_REANNEALS_BY_HOOK
#elif defined(FUNCTION_REANNEAL_PARAMS)
#define RA_ASA_REANNEALS_BY_MACRO
#endif

static const unsigned long ra_asa_flags =
#if ASA_1994
    RA_WITH_ASA_1994 |
#endif
#if ASA_PRINT
    RA_WITH_ASA_PRINT |
#endif
#if ASA_PRINT_INTERMED
    RA_WITH_ASA_PRINT_INTERMED |
#endif
#if ASA_PRINT_MORE
    RA_WITH_ASA_PRINT_MORE |
#endif
#if USER_ASA_OUT
    RA_WITH_USER_ASA_OUT |
#endif
#if ASA_SAMPLE
    RA_WITH_ASA_SAMPLE |
#endif
#if NO_PARAM_TEMP_TEST
    RA_WITH_NO_PARAM_TEMP_TEST |
#endif
#if NO_COST_TEMP_TEST
    RA_WITH_NO_COST_TEMP_TEST |
#endif
#if USER_INITIAL_COST_TEMP
    RA_WITH_USER_INITIAL_COST_TEMP |
#endif
#if RATIO_TEMPERATURE_SCALES
    RA_WITH_RATIO_TEMPERATURE_SCALES |
#endif
#if USER_INITIAL_PARAMETERS_TEMPS
    RA_WITH_USER_INITIAL_PARAMETERS_TEMPS |
#endif
#if DELTA_PARAMETERS
    RA_WITH_DELTA_PARAMETERS |
#endif
#if QUENCH_PARAMETERS
    RA_WITH_QUENCH_PARAMETERS |
#endif
#if QUENCH_COST
    RA_WITH_QUENCH_COST |
#endif
#if USER_COST_SCHEDULE
    RA_WITH_USER_COST_SCHEDULE |
#endif
#if USER_ACCEPTANCE_TEST
    RA_WITH_USER_ACCEPTANCE_TEST |
#endif
#if USER_ACCEPT_ASYMP_EXP
    RA_WITH_USER_ACCEPT_ASYMP_EXP |
#endif
#if USER_ACCEPT_THRESHOLD
    RA_WITH_USER_ACCEPT_THRESHOLD |
#endif
#if USER_GENERATING_FUNCTION
    RA_WITH_USER_GENERATING_FUNCTION |
#endif
#if USER_REANNEAL_COST
    RA_WITH_USER_REANNEAL_COST |
#endif
#if ASA_RESOLUTION
    RA_WITH_ASA_RESOLUTION |
#endif
#if ASA_QUEUE
    RA_WITH_ASA_QUEUE |
#endif
#if MULTI_MIN
    RA_WITH_MULTI_MIN |
#endif
#if ASA_EXIT_ANYTIME
    RA_WITH_ASA_EXIT_ANYTIME |
#endif
#if ASA_SAVE
    RA_WITH_ASA_SAVE |
#endif
#if ASA_SAVE_OPT
    RA_WITH_ASA_SAVE_OPT |
#endif
#if TIME_CALC
    RA_WITH_TIME_CALC |
#endif
#if defined(RA_ASA_REANNEALS_BY_HOOK) || defined(RA_ASA_REANNEALS_BY_MACRO)
    RA_WITH_USER_REANNEAL_PARAMETERS |
#endif
#if QUENCH_PARAMETERS_SCALE || !defined(QUENCH_PARAMETERS_SCALE)
    RA_WITH_QUENCH_PARAMETERS_SCALE |
#endif
#if QUENCH_COST_SCALE || !defined(QUENCH_COST_SCALE)
    RA_WITH_QUENCH_COST_SCALE |
#endif
    0;

#endif
