phdae_share(plots "*.gp")
phdae_share(plots "*.css")
phdae_share(published "${PROJECT_SOURCE_DIR}/reference/published/*.*")
