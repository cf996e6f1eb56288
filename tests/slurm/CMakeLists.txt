# run.sh starts daemons, so .ci/run calls it, and ctest does not.
phdae_add_test(test_job_memory)
