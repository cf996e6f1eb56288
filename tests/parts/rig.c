#include "tests/parts/rig.h"

#include <stdlib.h>

static void keep_note(void *context, const char *text)
{
    message_append(context, "%s\n", text);
}

Rig *rig_create(PhdaeModelSpec spec, Tolerances tolerances)
{
    Rig *rig = calloc(1, sizeof *rig);
    if (!rig)
        abort();
    PhdaeMessage message;
    spec.size = sizeof spec;
    assert_ok(phdae_model_create(&spec, &rig->model, &message), message);
    System *system = &rig->system;
    system->notes = (Notes){.note = keep_note, .context = &rig->notes, .called_from_c = true};
    system->timeline = (Timeline){.input = rig->model->input, .end = 10, .span = 10, .max_step = INFINITY, .stages = 1};
    assert_ok(system_create(system, rig->model, false, &message), message);
    scales_create(&rig->scales, system, tolerances);
    assert_ok(constraint_create(&rig->constraint, &rig->scales, &message), message);
    assert_ok(arena_status(&system->arena, &message), message);
    timeline_begin_segment(&system->timeline, 0, INFINITY);
    return rig;
}

void rig_destroy(Rig *rig)
{
    constraint_free(&rig->constraint);
    system_free(&rig->system);
    phdae_model_destroy(rig->model);
    free(rig);
}
