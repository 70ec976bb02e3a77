/* Taking down a structure, and checking each item as it comes. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user/structures/structure.h"

#define REFUSE(structure, ...) ra_fault_input(&(structure)->fault, __VA_ARGS__)

bool ra_fault_input(ra_fault *fault, const char *format, ...) {
    if (fault->code) return false;
    fault->code = RA_ERROR_INPUT;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    return false;
}

bool ra_fault_memory(ra_fault *fault) {
    if (!fault->code) *fault = (ra_fault){RA_ERROR_MEMORY, "Out of memory."};
    return false;
}

const char *ra_axis_name(ra_axis axis) {
    static const char *const names[] = {"x", "y", "z", "rz"};
    return (size_t)axis <= RA_RZ ? names[axis] : "?";
}

const char *ra_size_name(ra_section_size size) {
    static const char *const names[] = {"area", "b", "h", "tw", "tf"};
    return (size_t)size < RA_SIZES ? names[size] : "?";
}

/* ---- Checks --------------------------------------------------------------------------------- */

static bool is_positive(double value) { return value > 0 && isfinite(value); }

static bool is_open(ra_structure *structure) {
    if (!structure || structure->fault.code) return false;
    return !structure->finished || REFUSE(structure, "A finished structure cannot be changed.");
}

static bool exists(ra_structure *structure, const char *what, size_t index, size_t count) {
    return index < count ||
           REFUSE(structure, "There is no %s number %zu; %zu have been added.", what, index, count);
}

/* The node, if it has a freedom along the axis. */
static ra_node *node_along(ra_structure *structure, size_t node, ra_axis axis, size_t *slot) {
    if (!is_open(structure) || !exists(structure, "node", node, structure->node_count)) return NULL;
    for (*slot = 0; *slot < ra_freedoms(structure); ++*slot) {
        if (ra_axis_of(structure, *slot) == axis) return &structure->nodes[node];
    }
    REFUSE(structure, "Node %s has no axis %s in this kind of structure.",
           structure->nodes[node].name, ra_axis_name(axis));
    return NULL;
}

static bool has_size(ra_structure *structure, ra_section_size size) {
    return ra_has_size(structure, size) ||
           REFUSE(structure, "There is no size %s; give %s.", ra_size_name(size),
                  ra_is_frame(structure) ? "b, h, tw or tf for a frame" : "area for a truss");
}

/* A size that is still to be given, and that may take the values from `lower` to `upper`. */
static ra_parameter *vacant_size(ra_structure *structure, size_t group, ra_section_size size,
                                 double lower, double upper) {
    if (!is_open(structure) || !exists(structure, "group", group, structure->group_count) ||
        !has_size(structure, size)) {
        return NULL;
    }
    const char *name = structure->groups[group].name, *size_name = ra_size_name(size);
    ra_parameter *parameter = &structure->groups[group].size[size];
    if (parameter->value) {
        REFUSE(structure, "The %s of group %s is given twice; keep one.", size_name, name);
    } else if (!is_positive(lower) || !is_positive(upper)) {
        REFUSE(structure, "The %s of group %s may be %g; keep it above 0 and finite.", size_name,
               name, is_positive(lower) ? upper : lower);
    } else if (lower > upper) {
        REFUSE(structure, "The %s of group %s has the bounds %g and %g; give the lower first.",
               size_name, name, lower, upper);
    }
    return structure->fault.code ? NULL : parameter;
}

/* ---- Lists ---------------------------------------------------------------------------------- */

/* The list with room for one more item. It doubles whenever its count reaches a power of two. */
static void *grown(ra_structure *structure, void *items, size_t count, size_t size,
                   const char *what) {
    if (count == RA_STRUCTURE_MAX_ITEMS) {
        REFUSE(structure, "A structure may have at most %zu %s.", count, what);
    }
    if (structure->fault.code || count & (count - 1)) return items;
    void *larger = realloc(items, (count ? 2 * count : 1) * size);
    if (!larger) ra_fault_memory(&structure->fault);
    return larger ? larger : items;
}

/* Does nothing after a fault. */
#define APPEND(structure, list, count, item)                                                       \
    do {                                                                                           \
        (structure)->list =                                                                        \
            grown(structure, (structure)->list, (structure)->count, sizeof(item), #list);          \
        if (!(structure)->fault.code) (structure)->list[(structure)->count++] = (item);            \
    } while (0)

static void set_name(char *name, const char *given, size_t index) {
    if (given) {
        snprintf(name, RA_NAME_SIZE, "%s", given);
    } else {
        snprintf(name, RA_NAME_SIZE, "%zu", index);
    }
}

/* ---- The structure -------------------------------------------------------------------------- */

ra_structure *ra_structure_new(ra_structure_kind kind, double youngs_modulus, double density) {
    ra_structure *structure = calloc(1, sizeof *structure);
    if (!structure) return NULL;
    *structure = (ra_structure){
        .kind = kind,
        .youngs_modulus = youngs_modulus,
        .density = density,
        .stress_rule = kind == RA_PLANE_FRAME ? RA_VON_MISES : RA_AXIAL_STRESS,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .returned = PTHREAD_COND_INITIALIZER,
    };
    if ((size_t)kind > RA_PLANE_FRAME) REFUSE(structure, "There is no kind %d.", (int)kind);
    if (!is_positive(youngs_modulus) || !is_positive(density)) {
        REFUSE(structure, "Young's modulus is %g and the density %g; give two positive numbers.",
               youngs_modulus, density);
    }
    return structure;
}

size_t ra_structure_add_node(ra_structure *structure, const char *name, double x, double y,
                             double z) {
    if (!is_open(structure)) return 0;
    size_t index = structure->node_count;
    ra_node node = {.at = {{x, RA_NO_VARIABLE}, {y, RA_NO_VARIABLE}, {z, RA_NO_VARIABLE}},
                    .displacement_limit = {INFINITY, INFINITY, INFINITY}};
    set_name(node.name, name, index);
    if (!isfinite(x) || !isfinite(y) || !isfinite(z) || (ra_dimension(structure) == 2 && z != 0)) {
        REFUSE(structure, "Node %s is at (%g, %g, %g); give finite numbers, and in a plane z = 0.",
               node.name, x, y, z);
    }
    APPEND(structure, nodes, node_count, node);
    return index;
}

size_t ra_structure_add_group(ra_structure *structure, const char *name, double tension_limit,
                              double compression_limit) {
    if (!is_open(structure)) return 0;
    size_t index = structure->group_count;
    ra_group group = {.tension_limit = tension_limit, .compression_limit = compression_limit};
    for (size_t k = 0; k < RA_SIZES; k++) group.size[k].variable = RA_NO_VARIABLE;
    set_name(group.name, name, index);
    if (!is_positive(tension_limit) || !is_positive(compression_limit)) {
        REFUSE(structure, "Group %s has the stress limits %g and %g; give two positive numbers.",
               group.name, tension_limit, compression_limit);
    }
    APPEND(structure, groups, group_count, group);
    return index;
}

size_t ra_structure_add_member(ra_structure *structure, const char *name, size_t from_node,
                               size_t to_node, size_t group) {
    if (!is_open(structure)) return 0;
    size_t index = structure->member_count;
    ra_member member = {.node = {from_node, to_node}, .group = group};
    set_name(member.name, name, index);
    if (from_node >= structure->node_count || to_node >= structure->node_count ||
        group >= structure->group_count) {
        REFUSE(structure,
               "Member %s joins the nodes %zu and %zu in group %zu, but only %zu nodes and %zu "
               "groups have been added.",
               member.name, from_node, to_node, group, structure->node_count,
               structure->group_count);
    }
    APPEND(structure, members, member_count, member);
    return index;
}

void ra_structure_fix(ra_structure *structure, size_t node, ra_axis axis) {
    size_t slot;
    ra_node *supported = node_along(structure, node, axis, &slot);
    if (supported) supported->fixed[slot] = true;
}

void ra_structure_add_load(ra_structure *structure, size_t load_case, size_t node, ra_axis axis,
                           double load) {
    ra_load added = {.load_case = load_case, .node = node, .value = load};
    const ra_node *loaded = node_along(structure, node, axis, &added.slot);
    if (!loaded) return;
    if (!isfinite(load)) {
        REFUSE(structure, "A load on node %s is %g; give a finite one.", loaded->name, load);
    } else if (load_case >= RA_STRUCTURE_MAX_ITEMS) {
        REFUSE(structure, "A structure may have at most %d load cases.", RA_STRUCTURE_MAX_ITEMS);
    } else if (load_case >= structure->case_count) {
        structure->case_count = load_case + 1;
    }
    APPEND(structure, loads, load_count, added);
}

/* ---- Sizes and variables -------------------------------------------------------------------- */

static bool add_variable(ra_structure *structure, ra_parameter *parameter, ra_variable variable) {
    parameter->variable = structure->variable_count;
    if (variable.is_size) parameter->value = variable.upper;
    APPEND(structure, variables, variable_count, variable);
    return !structure->fault.code;
}

void ra_structure_set_size(ra_structure *structure, size_t group, ra_section_size size,
                           double value) {
    ra_parameter *parameter = vacant_size(structure, group, size, value, value);
    if (parameter) parameter->value = value;
}

void ra_structure_vary_size(ra_structure *structure, size_t group, ra_section_size size,
                            double lower, double upper) {
    ra_parameter *parameter = vacant_size(structure, group, size, lower, upper);
    if (parameter) add_variable(structure, parameter, (ra_variable){true, lower, upper});
}

void ra_structure_choose_size(ra_structure *structure, size_t group, ra_section_size size,
                              size_t count, const double *stock) {
    if (!is_open(structure) || !exists(structure, "group", group, structure->group_count)) return;
    bool rising = stock && count > 0;
    for (size_t k = 1; rising && k < count; k++) rising = stock[k] > stock[k - 1];
    if (!rising) {
        REFUSE(structure, "Group %s needs one stock size or more, in rising order.",
               structure->groups[group].name);
        return;
    }
    ra_parameter *parameter = vacant_size(structure, group, size, stock[0], stock[count - 1]);
    if (!parameter) return;
    ra_variable variable = {true, stock[0], stock[count - 1], count, calloc(count, sizeof *stock)};
    if (!variable.stock) {
        ra_fault_memory(&structure->fault);
        return;
    }
    memcpy(variable.stock, stock, count * sizeof *stock);
    if (!add_variable(structure, parameter, variable)) free(variable.stock);
}

void ra_structure_vary_coordinate(ra_structure *structure, size_t node, ra_axis axis, double lower,
                                  double upper) {
    size_t slot;
    ra_node *moved = node_along(structure, node, axis, &slot);
    if (!moved) return;
    ra_parameter *at = &moved->at[slot];
    if (axis == RA_RZ) {
        REFUSE(structure, "The rz of node %s is no coordinate; vary x or y.", moved->name);
    } else if (at->variable != RA_NO_VARIABLE) {
        REFUSE(structure, "The %s of node %s is varied twice; keep one.", ra_axis_name(axis),
               moved->name);
    } else if (!(lower <= at->value && at->value <= upper && isfinite(upper - lower))) {
        REFUSE(structure,
               "Node %s has %s = %g, and the bounds %g and %g; give finite bounds on the "
               "coordinate itself, which contain it.",
               moved->name, ra_axis_name(axis), at->value, lower, upper);
    }
    add_variable(structure, at, (ra_variable){false, lower, upper});
}

void ra_structure_set_logarithmic(ra_structure *structure, bool logarithmic) {
    if (is_open(structure)) structure->logarithmic = logarithmic;
}

/* ---- Limits --------------------------------------------------------------------------------- */

void ra_structure_limit_stress(ra_structure *structure, ra_stress_rule rule) {
    if (!is_open(structure)) return;
    if ((size_t)rule > RA_VON_MISES) REFUSE(structure, "There is no stress rule %d.", (int)rule);
    /* In a bar the two are one. */
    if (ra_is_frame(structure)) structure->stress_rule = rule;
}

void ra_structure_limit_buckling(ra_structure *structure, ra_buckling_rule rule, double factor) {
    if (!is_open(structure)) return;
    if ((size_t)rule > RA_EULER_STRONG) {
        REFUSE(structure, "There is no buckling rule %d.", (int)rule);
    } else if (rule >= RA_EULER_WEAK && !ra_is_frame(structure)) {
        REFUSE(structure, "A bar has an area but no second moment, so give a truss the buckling "
                          "rule tube in place of euler.");
    } else if (rule != RA_NO_BUCKLING && !is_positive(factor)) {
        REFUSE(structure, "The buckling factor is %g; give a positive number.", factor);
    }
    structure->buckling_rule = rule;
    structure->buckling_factor = factor;
}

void ra_structure_limit_displacement(ra_structure *structure, size_t node, ra_axis axis,
                                     double limit) {
    size_t slot;
    ra_node *limited = node_along(structure, node, axis, &slot);
    if (!limited) return;
    if (!(limit > 0)) {
        REFUSE(structure, "The displacement limit of node %s is %g; give a positive number.",
               limited->name, limit);
    }
    limited->displacement_limit[slot] = fmin(limited->displacement_limit[slot], limit);
}

void ra_structure_limit_ratio(ra_structure *structure, ra_section_size numerator,
                              ra_section_size denominator, double lower, double upper) {
    if (!is_open(structure) || !has_size(structure, numerator) ||
        !has_size(structure, denominator)) {
        return;
    }
    if (numerator == denominator || !(lower >= 0 && isfinite(lower) && upper >= lower && upper)) {
        REFUSE(structure,
               "The ratio %s / %s has the limits %g and %g; give two different sizes, and rising "
               "limits from 0.",
               ra_size_name(numerator), ra_size_name(denominator), lower, upper);
        return;
    }
    ra_ratio at_most = {numerator, denominator, 1 / upper, false};
    ra_ratio at_least = {denominator, numerator, lower, true};
    if (isfinite(upper)) APPEND(structure, ratios, ratio_count, at_most);
    if (lower > 0) APPEND(structure, ratios, ratio_count, at_least);
}
