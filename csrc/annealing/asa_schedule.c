/* ASA's temperatures (manual 4.2.3, 7.3.8 to 7.3.10, 7.3.29). */
#include "annealing/asa_state.h"

void ra_asa_start_schedules(ra_asa *asa) {
    const ra_asa_options *options = asa->options;
    const double *given = options->user_parameter_temperature;
    for (size_t i = 0; i < asa->box.n; i++) {
        asa->temperatures[i] = given ? given[i] : options->initial_parameter_temperature;
        asa->schedules.log_initial[i] = log(asa->temperatures[i]);
        asa->schedules.index[i] = 1;
    }
    ra_asa_read_settings(asa);
}

/* c = m exp(-n Q / D), with m and n from the two scales. */
static double cooling_rate(const ra_asa_options *options, double quench, double dimension) {
    double m = -log(options->temperature_ratio_scale), n = log(options->temperature_anneal_scale);
    return m * exp(-n * quench / dimension);
}

void ra_asa_read_settings(ra_asa *asa) {
    const ra_asa_options *options = asa->options;
    const ra_box *box = &asa->box;
    if (asa->host) asa->host->refresh(asa->host->data);
    asa->log_floor = log(options->small_float);

    double dimension = 0;
    for (size_t i = 0; i < box->n; i++) dimension += !ra_asa_is_fixed(asa, i);
    dimension = ra_max(dimension, 1);
    double plain_rate = cooling_rate(options, 1, dimension);

    for (size_t i = 0; i < box->n; i++) {
        double quench = options->user_quench_param_scale[i];
        bool plain = quench == 1 || !options->quench_parameters_scale;
        asa->schedules.power[i] = quench / dimension;
        asa->schedules.rate[i] = options->user_temperature_ratio[i] *
                                 (plain ? plain_rate : cooling_rate(options, quench, dimension));
        double margin = box->integer[i] ? 0.5 : 0;
        asa->limits.lower[i] = box->lower[i] - margin;
        asa->limits.upper[i] = box->upper[i] + margin;
        asa->limits.range[i] = box->range[i] + 2 * margin;
    }

    double quench = options->user_quench_cost_scale;
    asa->cost_power = quench / dimension;
    asa->cost_rate = options->cost_parameter_scale_ratio *
                     cooling_rate(options, options->quench_cost_scale ? quench : 1, dimension);
}

static double parameter_temperature(const ra_asa *asa, size_t i, double index) {
    const ra_asa_schedules *schedules = &asa->schedules;
    return exp(schedules->log_initial[i] - schedules->rate[i] * pow(index, schedules->power[i]));
}

void ra_asa_recall_temperatures(ra_asa *asa) {
    if (asa->host) return;
    for (size_t i = 0; i < asa->box.n; i++) {
        bool advanced = asa->has_stepped && (!ra_asa_is_sequential(asa) || i == asa->moved);
        asa->temperatures[i] =
            ra_max(parameter_temperature(asa, i, asa->schedules.index[i] - advanced),
                   asa->options->small_float);
    }
}

void ra_asa_plan_ahead(ra_asa *asa) {
    ra_asa_plan *plan = &asa->plan;
    if (plan->next < plan->size) return;
    const ra_asa_schedules *now = &asa->schedules, *slots = now;
    if (plan->size != asa->box.n || asa->next_variable != 0) {
        slots = &plan->schedules;
        size_t i = asa->next_variable, visited = 0;
        double round = 0;
        for (size_t j = 0; j < plan->size; j++) {
            slots->log_initial[j] = now->log_initial[i];
            slots->rate[j] = now->rate[i];
            slots->power[j] = now->power[i];
            slots->index[j] = now->index[i] + round;
            if (++i == asa->box.n) i = 0;
            if (++visited == asa->box.n) {
                visited = 0;
                round++;
            }
        }
    }
    plan->first_held =
        asa->kernels->cool(plan->size, slots, asa->log_floor, plan->temperatures, plan->spans);
    ra_uniforms(&asa->run->random, RA_PADDED(plan->size), plan->steps);
    asa->kernels->shape(plan->size, plan->temperatures, plan->spans, plan->steps);
    plan->next = 0;
}

bool ra_asa_cool_parameters(ra_asa *asa) {
    if (!asa->host) {
        ra_asa_plan_ahead(asa);
        return asa->plan.first_held >= asa->plan.next + (ra_asa_is_sequential(asa) ? 1 : asa->box.n);
    }
    bool warm = true;
    for (size_t i = 0; i < asa->box.n; i++) {
        if (ra_asa_is_fixed(asa, i)) continue;
        double temperature = parameter_temperature(asa, i, asa->schedules.index[i]);
        warm = warm && temperature >= asa->options->small_float;
        asa->temperatures[i] = ra_max(temperature, asa->options->small_float);
    }
    return warm;
}

bool ra_asa_cool_cost(ra_asa *asa) {
    if (asa->host) {
        double temperature =
            asa->cost_initial * exp(-asa->cost_rate * pow(asa->cost_index, asa->cost_power));
        asa->cost_temperature = ra_max(temperature, asa->options->small_float);
        return temperature >= asa->options->small_float;
    }
    /* Here slot j is for the j-th acceptance from now. */
    ra_asa_plan *plan = &asa->cost_plan;
    if (plan->next >= plan->size) {
        ra_fill(plan->size, log(asa->cost_initial), plan->schedules.log_initial);
        ra_fill(plan->size, asa->cost_rate, plan->schedules.rate);
        ra_fill(plan->size, asa->cost_power, plan->schedules.power);
        for (size_t j = 0; j < plan->size; j++) plan->schedules.index[j] = asa->cost_index + (double)j;
        plan->first_held = asa->kernels->cool(plan->size, &plan->schedules, asa->log_floor,
                                              plan->temperatures, plan->spans);
        plan->next = 0;
    }
    asa->cost_temperature = plan->temperatures[plan->next];
    return plan->next < plan->first_held;
}
