# run.sh starts daemons, so .ci/run calls it, and ctest does not.
phdae_add_test(test_job_memory)
add_test(NAME test_submission COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/test_submission.sh")
