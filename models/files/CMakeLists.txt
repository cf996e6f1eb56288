target_sources(phdae_objects PRIVATE cells.c entries.c folder.c header.c layout.c mat.c mat_survey.c
                                     matrix_market.c matrix_set.c numeral.c span.c table.c text.c)
