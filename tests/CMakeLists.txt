set(HEARSAY_TEST_SECONDS 600 CACHE STRING "The time limit of each test suite")
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# The package's tests need a Python with these modules, which the first on the PATH may lack.
set(package_python ${Python3_EXECUTABLE})
execute_process(COMMAND ${package_python} -c "import numpy, pandas, httpx" RESULT_VARIABLE lacking
  OUTPUT_QUIET ERROR_QUIET)
if(lacking AND EXISTS /usr/bin/python3)
  set(package_python /usr/bin/python3)
endif()

# The folders are those of src/.
set(suites support/containers support/machine kernels/twins core/forecast core/planted core/scale graph/partition refine/networks refine/refine
  blind/determinism blind/explore blind/model blind/properties blind/queries blind/uneven hints/search hints/kinds
  guided/aspects guided/candidates guided/checkpoints guided/clusters guided/few guided/hint_check guided/model guided/properties guided/records guided/scale guided/state guided/tables guided/text_oracles measure/intervals
  published/algorithms published/lemmas finish/confidence solver/edge_cases solver/rules
  io/dialect io/readers io/records io/tools journal/journal job/typed
  cli/dedupe cli/docs cli/long_jobs cli/exec cli/expert cli/hints cli/history cli/identity cli/matching cli/money cli/options cli/oracles cli/planning cli/records cli/reads cli/releases cli/report cli/solve cli/votes)
set(system_suites cli/report system/faults system/mpi system/package system/servers system/slurm system/wheel)
set(sources ${suites} ${system_suites})
list(REMOVE_DUPLICATES sources)
list(TRANSFORM sources APPEND .cpp)
add_executable(hearsay_tests ${sources} support/main.cpp support/page.cpp support/sandbox.cpp support/simulation.cpp)
hearsay_flags(hearsay_tests)
foreach(folder blind cli guided io published solver system)
  hearsay_unite(hearsay_tests ${folder} ^${folder}/)
endforeach()
target_include_directories(hearsay_tests PRIVATE support)
target_link_libraries(hearsay_tests PRIVATE hearsay_app doctest::doctest)
target_compile_definitions(hearsay_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_property(SOURCE support/sandbox.cpp PROPERTY COMPILE_DEFINITIONS
  HEARSAY_SOURCE="${PROJECT_SOURCE_DIR}" HEARSAY_BUILD="${PROJECT_BINARY_DIR}"
  HEARSAY_PYTHON="${Python3_EXECUTABLE}" HEARSAY_PACKAGE_PYTHON="${package_python}")
target_compile_options(hearsay_tests PRIVATE -O1) # builds sooner
add_library(uneven MODULE support/uneven_plugin.c)
target_include_directories(uneven PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(uneven PRIVATE -O2 -fno-sanitize=all)
set_target_properties(uneven PROPERTIES PREFIX "")
add_dependencies(hearsay_tests uneven hearsay_program hearsay_manual hearsay_python)

function(hearsay_test name)
  add_test(NAME ${name} COMMAND hearsay_tests ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${HEARSAY_TEST_SECONDS} FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endfunction()

foreach(suite IN LISTS suites)
  hearsay_test(${suite} --source-file=*/tests/${suite}.cpp --test-suite-exclude=system)
endforeach()
set_tests_properties(cli/docs PROPERTIES RUN_SERIAL ON) # it runs the build

# These need root, strace, Chromium, MPI and Slurm, and install the package. `ctest -C System` adds them.
foreach(suite IN LISTS system_suites)
  get_filename_component(name ${suite} NAME)
  hearsay_test(system/${name} --source-file=*/tests/${suite}.cpp --test-suite=system
    CONFIGURATIONS System)
endforeach()

set_tests_properties(system/servers system/wheel PROPERTIES TIMEOUT 1800)
set_tests_properties(system/servers PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: ")

foreach(suite solve records desk expert frames networks folder concurrency notebook chat providers limits)
  add_test(NAME python/${suite} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python
    COMMAND ${package_python} -B -m unittest test_${suite})
  set_tests_properties(python/${suite} PROPERTIES TIMEOUT ${HEARSAY_TEST_SECONDS}
    ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python
    ENVIRONMENT_MODIFICATION PATH=path_list_prepend:${PROJECT_BINARY_DIR})
endforeach()

foreach(tool probe neighbours)
  add_executable(hearsay_${tool} benchmark/${tool}.cpp)
  hearsay_flags(hearsay_${tool})
  target_link_libraries(hearsay_${tool} PRIVATE hearsay fmt::fmt ${CMAKE_DL_LIBS})
endforeach()

# The baseline gets every advantage that the building machine can give it.
add_executable(hearsay_baseline benchmark/baseline.cpp)
target_compile_features(hearsay_baseline PRIVATE cxx_std_20)
target_compile_options(hearsay_baseline PRIVATE -march=native)

add_library(serial_clock MODULE benchmark/serial_clock.cpp)
target_compile_features(serial_clock PRIVATE cxx_std_20)
target_link_libraries(serial_clock PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(serial_clock PROPERTIES PREFIX "")

add_executable(hearsay_examples prior/examples.cpp)
hearsay_flags(hearsay_examples)
target_compile_options(hearsay_examples PRIVATE -O1)
target_link_libraries(hearsay_examples PRIVATE hearsay_app)
