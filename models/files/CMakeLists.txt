target_sources(phdae_objects PRIVATE cells.c choice.c contents.c entries.c folder.c header.c input_file.c layout.c
                                     mat5.c mat5_survey.c mat73.c matrices.c matrix_market.c numeral.c remarks.c span.c
                                     state_file.c table.c text.c)
