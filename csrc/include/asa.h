/* The classic interface of Ingber's ASA, on reanneal's annealer. docs/jobs/from-asa.md is its
 * manual.
 *
 * Copy this file and asa.c over ASA's own. They then find the program's header, beside them or on
 * the include path, with its switches and its USER_DEFINES. A program that has none gets ours.
 *
 * All of the asa*.h headers are C89, for the sake of old programs. */
#ifndef REANNEAL_ASA_H
#define REANNEAL_ASA_H

#include "asa_user.h" /* the header's name in 1994 */
#ifndef ALLOC_INT
#include "asa_usr_asa.h"
#endif

#endif
