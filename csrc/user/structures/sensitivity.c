/* Exact derivatives, by direct differentiation (Haftka and Gurdal, 1992, chapter 7).
 *
 * A variable changes the end forces of its members even if the nodes stay put. Those forces,
 * reversed, are a load whose displacements are the derivatives of the true ones, and the
 * factorisation of the analysis solves for them. So a check's derivative has a direct part, from
 * its own member's variables, and a part through the displacements. */
#include <string.h>

#include "user/structures/analysis.h"
#include "user/structures/checks.h"

/* How a variable acts on a member: the rate of change of the element, and a factor on all of it. */
typedef struct influence {
    size_t variable;
    double scale;
    ra_element rate;
} influence;

enum { MAX_INFLUENCES = RA_SIZES + RA_END_SLOTS };

/* Lists those of the variables from `first` to before `last`, and returns their number. */
static size_t find_influences(const ra_analysis *analysis, size_t index, size_t first, size_t last,
                              influence *found) {
    const ra_structure *structure = analysis->structure;
    const ra_member *member = &structure->members[index];
    const ra_group *group = &structure->groups[member->group];
    const ra_element *element = &analysis->elements[index];
    size_t count = 0;
    for (ra_section_size size = RA_AREA; size <= RA_FLANGE_THICKNESS; size++) {
        size_t v = group->size[size].variable;
        if (v < first || v >= last) continue;
        double sizes[RA_SIZES];
        ra_sizes_of(analysis, group, sizes);
        found[count++] = (influence){v, analysis->design_slope[v],
                                     ra_element_by_size(element, structure, sizes, size)};
    }
    for (size_t end = 0; end < 2; end++) {
        for (size_t axis = 0; axis < 3; axis++) {
            size_t v = structure->nodes[member->node[end]].at[axis].variable;
            if (v < first || v >= last) continue;
            found[count++] =
                (influence){v, end ? 1 : -1, ra_element_by_span(element, structure, axis)};
        }
    }
    return count;
}

void ra_analysis_weight_gradient(const ra_analysis *analysis, double *gradient) {
    const ra_structure *structure = analysis->structure;
    memset(gradient, 0, structure->variable_count * sizeof *gradient);
    for (size_t e = 0; e < structure->member_count; e++) {
        const ra_element *element = &analysis->elements[e];
        influence found[MAX_INFLUENCES];
        size_t count = find_influences(analysis, e, 0, structure->variable_count, found);
        for (const influence *on = found; on < found + count; on++) {
            double volume_rate =
                on->rate.section.area * element->length + element->section.area * on->rate.length;
            gradient[on->variable] += on->scale * structure->density * volume_rate;
        }
    }
}

/* A member in one load case. */
typedef struct loaded_member {
    const ra_member *member;
    const ra_element *element;
    double ends[RA_END_SLOTS], forces[RA_MODES];
    ra_check checks[RA_MAX_CHECKS];
} loaded_member;

static void load_member(const ra_analysis *analysis, size_t load_case, size_t index,
                        loaded_member *loaded) {
    const ra_structure *structure = analysis->structure;
    const ra_member *member = loaded->member = &structure->members[index];
    loaded->element = &analysis->elements[index];
    for (size_t k = 0; k < RA_END_SLOTS; k++) {
        loaded->ends[k] = *ra_displacement(analysis, load_case, member->equation[k]);
    }
    ra_forces_of(analysis, load_case, index, loaded->forces);
    for (size_t k = 0; k < ra_checks(structure); k++) {
        loaded->checks[k] = ra_check_member(loaded->element, structure,
                                            &structure->groups[member->group], loaded->forces, k);
    }
}

static void find_check_slopes(ra_analysis *analysis, size_t load_case) {
    const ra_structure *structure = analysis->structure;
    double (*slopes)[RA_END_SLOTS] = analysis->check_slopes;
    for (size_t e = 0; e < structure->member_count; e++) {
        loaded_member loaded;
        load_member(analysis, load_case, e, &loaded);
        for (size_t k = 0; k < ra_checks(structure); k++, slopes++) {
            memset(*slopes, 0, sizeof *slopes);
            for (size_t mode = 0; mode < ra_modes(structure); mode++) {
                double slope = loaded.checks[k].by_force[mode] * loaded.element->stiffness[mode];
                for (size_t a = 0; a < RA_END_SLOTS; a++) {
                    (*slopes)[a] += slope * loaded.element->mode[mode][a];
                }
            }
        }
    }
}

static double check_rate(const ra_check *check, const ra_element *rate, const double *force_rates) {
    const ra_section *by = &check->by_section, *section = &rate->section;
    double sum = check->by_length * rate->length + by->area * section->area +
                 by->inertia * section->inertia + by->weak_inertia * section->weak_inertia +
                 by->half_depth * section->half_depth + by->web_area * section->web_area;
    for (size_t mode = 0; mode < RA_MODES; mode++) sum += check->by_force[mode] * force_rates[mode];
    return sum;
}

/* With the nodes held: adds the change of the member's checks to its `rows`, and takes that of its
 * end forces from the variable's load. */
static void add_direct_part(ra_analysis *analysis, const loaded_member *loaded, const influence *on,
                            double *rows) {
    const ra_structure *structure = analysis->structure;
    const ra_element *element = loaded->element, *rate = &on->rate;
    double force_rates[RA_MODES] = {0};
    for (size_t k = 0; k < ra_modes(structure); k++) {
        force_rates[k] = rate->stiffness[k] * ra_deformation(element->mode[k], loaded->ends) +
                         element->stiffness[k] * ra_deformation(rate->mode[k], loaded->ends);
        for (size_t a = 0; a < RA_END_SLOTS; a++) {
            double *load = analysis->displacement_slopes[loaded->member->equation[a]].at;
            load[on->variable % RA_BATCH] -= on->scale * (rate->mode[k][a] * loaded->forces[k] +
                                                          element->mode[k][a] * force_rates[k]);
        }
    }
    for (size_t k = 0; k < ra_checks(structure); k++) {
        rows[k * structure->variable_count + on->variable] +=
            on->scale * check_rate(&loaded->checks[k], rate, force_rates);
    }
}

static void add_displacement_part(const ra_analysis *analysis, size_t load_case, size_t width,
                                  double *restrict row) {
    const ra_structure *structure = analysis->structure;
    size_t n = structure->variable_count, checks = ra_checks(structure);
    for (size_t e = 0; e < structure->member_count; e++) {
        for (size_t k = 0; k < checks; k++, row += n) {
            ra_columns sums =
                ra_weigh_ends(&structure->members[e], analysis->check_slopes[e * checks + k],
                              analysis->displacement_slopes);
            for (size_t c = 0; c < width; c++) row[c] += sums.at[c];
        }
    }
    for (size_t k = 0; k < structure->gauge_count; k++, row += n) {
        const ra_gauge *gauge = &structure->gauges[k];
        const double *slopes = analysis->displacement_slopes[gauge->equation].at;
        double sign = *ra_displacement(analysis, load_case, gauge->equation) < 0 ? -1 : 1;
        for (size_t c = 0; c < width; c++) row[c] = sign * gauge->per_limit * slopes[c];
    }
}

/* One batch of columns of the load case's `rows`. */
static void differentiate(ra_analysis *analysis, size_t load_case, size_t first, double *rows) {
    const ra_structure *structure = analysis->structure;
    size_t n = structure->variable_count, order = structure->skyline.order;
    size_t width = ra_batch_width(first, n);
    memset(analysis->displacement_slopes, 0, order * sizeof(ra_columns));
    for (size_t e = 0; e < structure->member_count; e++) {
        influence found[MAX_INFLUENCES];
        size_t count = find_influences(analysis, e, first, first + width, found);
        if (!count) continue;
        loaded_member loaded;
        load_member(analysis, load_case, e, &loaded);
        for (size_t k = 0; k < count; k++) {
            add_direct_part(analysis, &loaded, &found[k], rows + e * ra_checks(structure) * n);
        }
    }
    analysis->displacement_slopes[order] = (ra_columns){{0}}; /* the supports stay put */
    ra_skyline_solve(&structure->skyline, analysis->factor, width, analysis->displacement_slopes);
    add_displacement_part(analysis, load_case, width, rows + first);
}

static void add_power_rate(const ra_analysis *analysis, ra_parameter size, double power_times_ratio,
                           double *row) {
    size_t v = size.variable;
    if (v == RA_NO_VARIABLE) return;
    row[v] += power_times_ratio * analysis->design_slope[v] / analysis->design[v];
}

void ra_analysis_jacobian(ra_analysis *analysis, double *jacobian) {
    const ra_structure *structure = analysis->structure;
    size_t n = structure->variable_count, per_case = ra_rows_per_case(structure) * n;
    for (size_t load_case = 0; load_case < structure->case_count; load_case++) {
        memset(jacobian, 0, per_case * sizeof *jacobian);
        find_check_slopes(analysis, load_case);
        for (size_t first = 0; first < n; first += RA_BATCH) {
            differentiate(analysis, load_case, first, jacobian);
        }
        jacobian += per_case;
    }
    for (size_t g = 0; g < structure->group_count; g++) {
        const ra_group *group = &structure->groups[g];
        for (size_t k = 0; k < structure->ratio_count; k++, jacobian += n) {
            const ra_ratio *ratio = &structure->ratios[k];
            double value = ra_ratio_of(analysis, group, ratio);
            memset(jacobian, 0, n * sizeof *jacobian);
            add_power_rate(analysis, group->size[ratio->over], value, jacobian);
            add_power_rate(analysis, group->size[ratio->under], -value, jacobian);
        }
    }
}
