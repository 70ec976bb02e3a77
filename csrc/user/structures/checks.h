/* A member's checks of stress and buckling. They are inline so that a caller who wants only the
 * ratio does not pay for its derivatives. */
#ifndef RA_CHECKS_H
#define RA_CHECKS_H

#include "user/structures/element.h"

/* A response over its limit, with its partial derivatives. */
typedef struct ra_check {
    double ratio;
    double by_force[RA_MODES], by_length;
    ra_section by_section;
} ra_check;

RA_INLINE ra_check ra_check_axial(const ra_element *element, const ra_group *group, double force) {
    double per_area = 1 / element->section.area;
    double in_tension = per_area / group->tension_limit;
    double in_compression = -per_area / group->compression_limit;
    double pulled = in_tension * force, pushed = in_compression * force;
    double ratio = pulled > pushed ? pulled : pushed; /* no branch on an unforeseeable sign */
    return (ra_check){
        ratio, {force < 0 ? in_compression : in_tension}, .by_section.area = -ratio * per_area};
}

/* One of the four fibres: either flange at either end. The greatest of them is the usual formula in
 * |N| and |M|, but apart they are smooth where a moment changes sign. */
RA_INLINE ra_check ra_check_von_mises(const ra_element *element, double limit, const double *forces,
                                      size_t fibre) {
    const ra_section *section = &element->section;
    double end = fibre < 2 ? 1 : -1, side = fibre % 2 ? -1 : 1;
    double per_moment = side * section->half_depth / section->inertia;
    double shear_per_moment = 2 / (element->length * section->web_area);
    double axial = forces[RA_STRETCH] / section->area;
    double bending = per_moment * (forces[RA_S_BEND] + end * forces[RA_BOW]);
    double shear = shear_per_moment * forces[RA_S_BEND], normal = axial + bending;
    double stress = sqrt(normal * normal + 3 * shear * shear);
    double by_normal = stress > 0 ? normal / (stress * limit) : 0;
    double by_shear = stress > 0 ? 3 * shear / (stress * limit) : 0;
    return (ra_check){
        .ratio = stress / limit,
        .by_force = {by_normal / section->area,
                     by_normal * per_moment + by_shear * shear_per_moment,
                     by_normal * per_moment * end},
        .by_length = -by_shear * shear / element->length,
        .by_section = {.area = -by_normal * axial / section->area,
                       .inertia = -by_normal * bending / section->inertia,
                       .half_depth = by_normal * bending / section->half_depth,
                       .web_area = -by_shear * shear / section->web_area},
    };
}

/* The ratio is negative in tension. */
RA_INLINE ra_check ra_check_buckling(const ra_element *element, const ra_structure *structure,
                                     double force) {
    const double pi = 3.14159265358979323846;
    const ra_section *section = &element->section;
    ra_buckling_rule rule = structure->buckling_rule;
    double factor = structure->buckling_factor;
    double inertia = rule == RA_EULER_WEAK ? section->weak_inertia : section->inertia;
    double resistance = rule == RA_TUBE_BUCKLING ? factor * section->area * section->area
                                                 : pi * pi * inertia / (factor * factor);
    double slope = -element->length * element->length / (structure->youngs_modulus * resistance);
    double ratio = slope * force;
    return (ra_check){
        .ratio = ratio,
        .by_force = {slope},
        .by_length = 2 * ratio / element->length,
        .by_section = {.area = rule == RA_TUBE_BUCKLING ? -2 * ratio / section->area : 0,
                       .inertia = rule == RA_EULER_STRONG ? -ratio / inertia : 0,
                       .weak_inertia = rule == RA_EULER_WEAK ? -ratio / inertia : 0},
    };
}

/* Check number k of the member's ra_checks. */
RA_INLINE ra_check ra_check_member(const ra_element *element, const ra_structure *structure,
                                   const ra_group *group, const double *forces, size_t k) {
    if (k == ra_stress_checks(structure)) return ra_check_buckling(element, structure, *forces);
    if (structure->stress_rule == RA_AXIAL_STRESS) return ra_check_axial(element, group, *forces);
    double limit = fmin(group->tension_limit, group->compression_limit);
    return ra_check_von_mises(element, limit, forces, k);
}

#endif
