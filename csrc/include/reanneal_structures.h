/* Linear analysis of trusses and frames, as minimum-weight problems for reanneal.h.
 *
 *     ra_structure *bracket = ra_structure_new(RA_PLANE_TRUSS, 210e9, 7850);
 *     size_t top = ra_structure_add_node(bracket, "top", 0, 1, 0);
 *     size_t foot = ra_structure_add_node(bracket, "foot", 0, 0, 0);
 *     size_t tip = ra_structure_add_node(bracket, "tip", 2, 0, 0);
 *     for (ra_axis axis = RA_X; axis <= RA_Y; axis++) {
 *         ra_structure_fix(bracket, top, axis);
 *         ra_structure_fix(bracket, foot, axis);
 *     }
 *     size_t bars = ra_structure_add_group(bracket, "bars", 235e6, 150e6);
 *     ra_structure_add_member(bracket, "tie", top, tip, bars);
 *     ra_structure_add_member(bracket, "strut", foot, tip, bars);
 *     ra_structure_add_load(bracket, 0, tip, RA_Y, -5e4);
 *     ra_structure_vary_size(bracket, bars, RA_AREA, 1e-5, 1e-2);
 *     if (ra_structure_finish(bracket)) puts(ra_structure_message(bracket));
 *     ra_problem *problem = ra_problem_from_structure(bracket);
 *
 * Errors. A structure keeps its first error and ignores all that follows, and the functions that
 * build one accept the NULL that ra_structure_new returns when memory runs out. So
 * ra_structure_finish is the one test that a program needs.
 *
 * Numbering. Nodes, groups, members and variables count from 0 in the order of their making. Names
 * serve the messages only, and are copied. Units are any consistent set.
 *
 * Threads. A finished structure no longer changes, and any number of threads may use it at once.
 */
#ifndef REANNEAL_STRUCTURES_H
#define REANNEAL_STRUCTURES_H

#include "reanneal.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Describing a structure ----------------------------------------------------------------- */

/* A truss or a frame, with its loads, limits and variables. */
typedef struct ra_structure ra_structure;

typedef enum ra_structure_kind {
    RA_PLANE_TRUSS, /* pinned bars; nodes move along x and y */
    RA_SPACE_TRUSS, /* pinned bars; x, y and z */
    RA_PLANE_FRAME  /* rigidly joined Euler-Bernoulli I-beams; x, y and the rotation rz */
} ra_structure_kind;

typedef enum ra_axis { RA_X, RA_Y, RA_Z, RA_RZ } ra_axis;

/* A bar has the first of these sizes, and an I-beam the other four. */
typedef enum ra_section_size {
    RA_AREA,
    RA_FLANGE_WIDTH,
    RA_WEB_HEIGHT, /* clear, between the flanges */
    RA_WEB_THICKNESS,
    RA_FLANGE_THICKNESS
} ra_section_size;

/* Larger structures are refused. */
enum {
    RA_STRUCTURE_MAX_ITEMS = 2000000,     /* of each kind: nodes, members, loads and so on */
    RA_STRUCTURE_MAX_NUMBERS = 100000000, /* in the factorised stiffness, and in the responses */
};

/* The weight is density times volume. It is a load only through ra_structure_add_gravity. */
RA_API ra_structure *ra_structure_new(ra_structure_kind kind, double youngs_modulus,
                                      double density);
/* Frees the structure. */
RA_API void ra_structure_free(ra_structure *structure);

/* This and the next two return the number of what they add. In a plane, z is 0. */
RA_API size_t ra_structure_add_node(ra_structure *structure, const char *name, double x, double y,
                                    double z);
/* The members of a group share a section and two stress limits, both positive. */
RA_API size_t ra_structure_add_group(ra_structure *structure, const char *name,
                                     double tension_limit, double compression_limit);
/* A member between two nodes, with the section of its group. */
RA_API size_t ra_structure_add_member(ra_structure *structure, const char *name, size_t from_node,
                                      size_t to_node, size_t group);

/* A support. */
RA_API void ra_structure_fix(ra_structure *structure, size_t node, ra_axis axis);
/* A force, or about RA_RZ an anticlockwise moment. Load cases count from 0, and loads add up. */
RA_API void ra_structure_add_load(ra_structure *structure, size_t load_case, size_t node,
                                  ra_axis axis, double load);
/* Self-weight in that load case: the force on each unit of weight, such as -9.81 along RA_Y for
 * kilograms and newtons. Half of a bar's weight bears on each end, and a beam's is spread along it.
 */
RA_API void ra_structure_add_gravity(ra_structure *structure, size_t load_case, ra_axis axis,
                                     double gravity);

/* ---- Sizes and variables -------------------------------------------------------------------- */

/* Every size of every group needs one of these three. The last two add a variable. */
RA_API void ra_structure_set_size(ra_structure *structure, size_t group, ra_section_size size,
                                  double value);
RA_API void ra_structure_vary_size(ra_structure *structure, size_t group, ra_section_size size,
                                   double lower, double upper);
/* The variable is a whole number, an index into `count` rising stock sizes. Between whole numbers
 * the size is interpolated geometrically, so derivatives exist. */
RA_API void ra_structure_choose_size(ra_structure *structure, size_t group, ra_section_size size,
                                     size_t count, const double *stock);

/* For the Euler buckling of a group of bars: the least second moment of each of `count` rising
 * areas. Between them it is interpolated as a power of the area, and beyond them as its square. */
RA_API void ra_structure_set_second_moments(ra_structure *structure, size_t group, size_t count,
                                            const double *areas, const double *second_moments);

/* Adds a variable that is the node's coordinate. */
RA_API void ra_structure_vary_coordinate(ra_structure *structure, size_t node, ra_axis axis,
                                         double lower, double upper);

/* Makes the variables of ra_structure_vary_size the natural logarithms of their sizes, and the cost
 * that of the weight. Searches go much better so, because sizes span decades. Default false. */
RA_API void ra_structure_set_logarithmic(ra_structure *structure, bool logarithmic);

/* ---- Limits --------------------------------------------------------------------------------- */

/* Each limit is a constraint `response / limit - 1 <= 0`, in every load case. */

typedef enum ra_stress_rule {
    RA_AXIAL_STRESS, /* the force at mid-length over the area; the default for a truss */
    RA_VON_MISES     /* in both flanges at both ends, with the shear spread over the web, against
                        the lesser of the group's limits; the default for a frame. With self-weight,
                        each flange is also checked where its stress peaks along the beam. */
} ra_stress_rule;

typedef enum ra_buckling_rule {
    RA_NO_BUCKLING,   /* the default */
    RA_TUBE_BUCKLING, /* compressive stress <= factor E A / L^2 */
    RA_EULER_WEAK,    /* compressive force <= pi^2 E I / (factor L)^2, with the least I */
    RA_EULER_STRONG   /* likewise, with the I that resists bending in a frame's plane */
} ra_buckling_rule;

/* These choose how stress and buckling are checked. */
RA_API void ra_structure_limit_stress(ra_structure *structure, ra_stress_rule rule);
RA_API void ra_structure_limit_buckling(ra_structure *structure, ra_buckling_rule rule,
                                        double factor);
/* Bounds one component in both directions. Of several limits on it, the least holds. */
RA_API void ra_structure_limit_displacement(ra_structure *structure, size_t node, ra_axis axis,
                                            double limit);
/* Bounds a ratio of two sizes in every group. A `lower` of 0 or an infinite `upper` is no limit. */
RA_API void ra_structure_limit_ratio(ra_structure *structure, ra_section_size numerator,
                                     ra_section_size denominator, double lower, double upper);

/* Checks the whole, refuses a mechanism, and orders the equations. All below needs it done. */
RA_API ra_error ra_structure_finish(ra_structure *structure);
/* The error in words, or "" if there is none. */
RA_API const char *ra_structure_message(const ra_structure *structure);

/* ---- The minimum-weight problem ------------------------------------------------------------- */

/* With the bounds, integers and all five functions below. The structure must outlive it. ra_solve
 * refuses the problem of a structure that has an error or no variables. */
RA_API ra_problem *ra_problem_from_structure(ra_structure *structure);

/* The size of the problem, and the bounds of its variables. */
RA_API size_t ra_structure_variable_count(const ra_structure *structure);
RA_API size_t ra_structure_constraint_count(const ra_structure *structure);
RA_API void ra_structure_bounds(const ra_structure *structure, double *lower, double *upper);

/* The functions of the problem, whose `data` is the structure. The derivatives are exact. The
 * constraints of a singular design are NaN, which marks it invalid. */
RA_API double ra_structure_cost(size_t n, const double *x, void *data);
RA_API void ra_structure_gradient(size_t n, const double *x, double *gradient, void *data);
RA_API void ra_structure_constraints(size_t n, const double *x, size_t m, double *values,
                                     void *data);
RA_API void ra_structure_jacobian(size_t n, const double *x, size_t m, double *jacobian,
                                  void *data);
RA_API void ra_structure_rows(size_t n, const double *x, size_t count, const size_t *chosen,
                              double *rows, void *data);

/* Searches take the derivatives of the responses that are within this much of their limits. */
enum { RA_NEAR_PERCENT = 50 };

typedef enum ra_limit_kind {
    RA_LIMIT_STRESS,
    RA_LIMIT_BUCKLING,
    RA_LIMIT_DISPLACEMENT,
    RA_LIMIT_LOWER_RATIO,
    RA_LIMIT_UPPER_RATIO
} ra_limit_kind;

/* What a constraint stands for. Fields that its kind has no use for are 0. */
typedef struct ra_limit {
    ra_limit_kind kind;
    size_t load_case;
    size_t subject; /* the member, the node or the group */
    ra_axis axis;
    ra_section_size numerator, denominator;
} ra_limit;

/* False past the last constraint. */
RA_API bool ra_structure_limit_at(const ra_structure *structure, size_t index, ra_limit *limit);

/* ---- Analyses ------------------------------------------------------------------------------- */

/* The weight, forces and displacements of one design. */
typedef struct ra_analysis ra_analysis;

/* The responses at the variables x, or NULL if memory runs out, which the functions below accept.
 * The structure must outlive it. */
RA_API ra_analysis *ra_structure_analyse(const ra_structure *structure, const double *x);
/* Frees the analysis. */
RA_API void ra_analysis_free(ra_analysis *analysis);

/* RA_ERROR_INPUT for a singular design; the message names the node or member. */
RA_API ra_error ra_analysis_error(const ra_analysis *analysis);
RA_API const char *ra_analysis_message(const ra_analysis *analysis);
/* The weight of the design. */
RA_API double ra_analysis_weight(const ra_analysis *analysis);

/* Tables, the last index running fastest. A node's freedoms are its kind's two or three axes. */
typedef enum ra_response {
    RA_DESIGN,            /* [variable]: the size or coordinate that it stands for */
    RA_COORDINATES,       /* [node][2 or 3] */
    RA_LENGTHS,           /* [member] */
    RA_AREAS,             /* [member] */
    RA_DISPLACEMENTS,     /* [load case][node][freedom] */
    RA_REACTIONS,         /* [load case][node][freedom]: of the supports, on the structure */
    RA_AXIAL_FORCES,      /* [load case][member]: at mid-length; tension is positive */
    RA_END_MOMENTS,       /* [load case][member][2]: on the member, anticlockwise */
    RA_STRESSES,          /* [load case][member]: axial with its sign, or the greatest von Mises */
    RA_CONSTRAINT_VALUES, /* [constraint] */
    RA_WORST_CONSTRAINTS  /* [load case][member]: the index of the greatest of its constraints */
} ra_response;

/* Returns the size of the table, and fills `values` unless that is NULL. 0 after an error. */
RA_API size_t ra_analysis_read(const ra_analysis *analysis, ra_response response, double *values);

#ifdef __cplusplus
}
#endif

#endif
