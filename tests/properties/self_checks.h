/* Tests of the suite itself, without which a finding or its absence would mean little. */
#ifndef TESTS_PROPERTIES_SELF_CHECKS_H
#define TESTS_PROPERTIES_SELF_CHECKS_H

void every_guise_is_a_sound_model(void **state);
void spoiled_runs_are_found(void **state);
void a_note_on_the_energy_is_heard(void **state);

#endif
