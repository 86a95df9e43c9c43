# The compiler flags of every target in this project.
function(hearsay_flags target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion $<$<BOOL:${HEARSAY_WERROR}>:-Werror>
    -fopenmp-simd
    -fno-trapping-math # lets loops with a comparison vectorise; no value changes
    -fno-semantic-interposition
    -ffp-contract=off) # a fused multiply-add rounds differently, and only some CPUs have one
  target_compile_definitions(${target} PRIVATE
    HEARSAY_VERSION="${PROJECT_VERSION}"
    HWY_WANT_AVX3_DL # adds the target with a 512-bit popcount
    # Eigen otherwise orders its sums by the thread count and the cache sizes.
    EIGEN_DONT_PARALLELIZE EIGEN_NO_CPUID)
endfunction()

# Most of a file's compile time goes to templates that its neighbours need too, so each folder is
# one unit. Private names must therefore differ within a folder.
function(hearsay_unite_folders target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "kernels/|support/main") # Highway and doctest reread their headers
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HEARSAY_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()
