/* The terms of a coupled model, as the device evaluates them. */
#ifndef FS_MODEL_COUPLING_H
#define FS_MODEL_COUPLING_H

#include "model/terms.h"

/* The diffusivity and kappa are shares of the equation's numbers. */
typedef struct {
    fs_node diffusivity, kappa, rate, slope;
    fs_node front_rate, sampled_rate, sampled_diffusivity;
    /* Only of a coupled model: */
    fs_node stiff_rate, stiff_slope, field_factor, flows[FS_FLOW_TERMS], on_front, speed;
} fs_device_terms;

/* Fills in what names fields, and the field's fs_coupled_terms but for their programs. */
void fs_couple_terms(const fs_model *model, int row, fs_device_terms *nodes);
/* Then finds the order in which the fields are solved. */
void fs_order_fields(const fs_model *model);

#endif
