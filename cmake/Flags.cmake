# The compiler flags of every target in this project.
function(hearsay_flags target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
    OPTIMIZE_DEPENDENCIES ON) # a static library need not wait for those that it links
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion $<$<BOOL:${HEARSAY_WERROR}>:-Werror>
    -fopenmp-simd
    -fno-trapping-math # lets loops with a comparison vectorise; no value changes
    $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000> # g++ collects garbage less often
    -fno-semantic-interposition
    -ffp-contract=off) # a fused multiply-add rounds differently, and only some CPUs have one
  target_compile_definitions(${target} PRIVATE
    HEARSAY_VERSION="${PROJECT_VERSION}"
    HWY_WANT_AVX3_DL # adds the target with a 512-bit popcount
    HWY_DISABLED_TARGETS=HWY_SSSE3 # processors without SSE4 take the scalar code
    # Eigen otherwise orders its sums by the thread count and the cache sizes.
    EIGEN_DONT_PARALLELIZE EIGEN_NO_CPUID)
endfunction()

# Most of a file's compile time goes to templates that its neighbours need too, so the sources that
# match a pattern are compiled as one unit. Their private names must therefore differ.
function(hearsay_unite target unit pattern)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX ${pattern})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HEARSAY_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()
