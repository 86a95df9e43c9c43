# Added to CI's clang build. Only the solver is optimised, which halves the time to build.
add_compile_options("$<IF:$<STREQUAL:$<TARGET_PROPERTY:NAME>,hearsay>,-O1,-O0>"
  -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
  -Wno-pass-failed) # instrumented "omp simd" loops cannot be vectorised
add_link_options(-fsanitize=address,undefined)
