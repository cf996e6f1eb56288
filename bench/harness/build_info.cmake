# Run at every build, so that results name the commit that was built and not the one that was configured.
cmake_minimum_required(VERSION 3.18)
set(COMMIT unknown)
set(DIRTY false)
if(EXISTS "${SOURCE}/.git")
    execute_process(COMMAND git rev-parse HEAD WORKING_DIRECTORY "${SOURCE}" RESULT_VARIABLE failed
                    OUTPUT_VARIABLE head OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    execute_process(COMMAND git --no-optional-locks status --porcelain --untracked-files=no -- . ":!results"
                    WORKING_DIRECTORY "${SOURCE}" OUTPUT_VARIABLE changes ERROR_QUIET)
    if(NOT failed)
        set(COMMIT "${head}")
    endif()
    if(changes)
        set(DIRTY true)
    endif()
endif()
file(CONFIGURE OUTPUT "${HEADER}" CONTENT "#define BUILD_COMMIT \"@COMMIT@\"\n#define BUILD_DIRTY @DIRTY@\n" @ONLY)
