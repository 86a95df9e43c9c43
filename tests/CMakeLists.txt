add_executable(hearsay_probe benchmark/probe.cpp)
hearsay_flags(hearsay_probe)
target_link_libraries(hearsay_probe PRIVATE hearsay fmt::fmt)

# The baseline gets every advantage that the building machine can give it.
add_executable(hearsay_baseline benchmark/baseline.cpp)
target_compile_features(hearsay_baseline PRIVATE cxx_std_20)
target_compile_options(hearsay_baseline PRIVATE -march=native)
