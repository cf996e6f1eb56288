phdae_add_test(test_command phdae_cli)
phdae_add_test(test_csv phdae_cli)
phdae_add_test(test_output phdae_cli)
