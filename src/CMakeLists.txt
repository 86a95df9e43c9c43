# The library: the solver, which knows no ids and no files.
add_library(hearsay STATIC
  kernels/bits.cpp
  kernels/growth.cpp
  kernels/planted.cpp
  kernels/targets.cpp
  oracle/ledger.cpp
  oracle/planted.cpp
  partition/bal_partition.cpp
  partition/bit_graph.cpp
  partition/k_means.cpp
  partition/operators.cpp
  partition/spectrum.cpp
  partition/vu_partition.cpp
  published/larsen.cpp
  published/mazumdar_saha.cpp
  published/mazumdar_saha_exact.cpp
  published/peng_zhang.cpp
  published/published.cpp
  published/session.cpp
  published/sizes.cpp
  refine/confusion.cpp
  refine/consensus.cpp
  refine/doubts.cpp
  refine/likelihood.cpp
  refine/local_search.cpp
  refine/refine.cpp
  refine/weighted_graph.cpp
  solve/adaptive.cpp
  solve/block.cpp
  solve/block_layout.cpp
  solve/check.cpp
  solve/cores.cpp
  solve/discover.cpp
  solve/grow.cpp
  solve/handover.cpp
  solve/leftovers.cpp
  solve/noise_model.cpp
  solve/numbering.cpp
  solve/peel.cpp
  solve/pivots.cpp
  solve/polish.cpp
  solve/restricted.cpp
  solve/schedule.cpp
  solve/score.cpp
  solve/settle.cpp
  solve/solve.cpp
  solve/survey.cpp
  solve/wishes.cpp
  support/machine.cpp
  support/parallel.cpp)
add_library(hearsay::hearsay ALIAS hearsay)
hearsay_flags(hearsay)
target_include_directories(hearsay PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(hearsay PRIVATE TBB::tbb hwy::hwy fmt::fmt
  $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Spectra::Spectra>)

if(NOT HEARSAY_PROGRAM)
  return()
endif()

# The rest of the program, as a library so that the tests can reach it. It is not installed.
add_library(hearsay_app STATIC
  cli/answers.cpp
  cli/catalogue.cpp
  cli/console.cpp
  cli/job.cpp
  cli/job_file.cpp
  cli/mpi_team.cpp
  cli/plan.cpp
  cli/purchase.cpp
  cli/report.cpp
  cli/score.cpp
  cli/settings.cpp
  cli/solve.cpp
  cli/summary.cpp
  cli/sweep.cpp
  cli/trial.cpp
  cli/tune.cpp
  io/cells.cpp
  io/clusters_csv.cpp
  io/file.cpp
  io/ids.cpp
  io/lists.cpp
  io/sheet.cpp
  io/sheet_layout.cpp
  io/table.cpp
  io/text_file.cpp
  oracle/child.cpp
  oracle/journal.cpp
  oracle/journal_format.cpp
  oracle/offline.cpp
  oracle/plugin.cpp
  oracle/process.cpp
  report/details.cpp
  report/html.cpp
  report/report.cpp
  report/run_section.cpp
  report/sweep_rows.cpp
  report/sweep_section.cpp
  report/tune_section.cpp)
hearsay_flags(hearsay_app)
target_link_libraries(hearsay_app
  PUBLIC hearsay fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB
  PRIVATE tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})
if(HEARSAY_MPI AND MPI_CXX_FOUND)
  set_source_files_properties(cli/mpi_team.cpp PROPERTIES COMPILE_DEFINITIONS HEARSAY_WITH_MPI)
  target_link_libraries(hearsay_app PRIVATE MPI::MPI_CXX)
endif()

add_executable(hearsay_program cli/main.cpp cli/allocator.cpp)
hearsay_flags(hearsay_program)
target_link_libraries(hearsay_program PRIVATE hearsay_app CLI11::CLI11)
set_target_properties(hearsay_program PROPERTIES
  OUTPUT_NAME hearsay RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(hearsay_manual cli/manual.cpp)
hearsay_flags(hearsay_manual)
target_link_libraries(hearsay_manual PRIVATE hearsay_app)
add_custom_command(TARGET hearsay_manual POST_BUILD
  COMMAND hearsay_manual man > hearsay.1
  COMMAND hearsay_manual bash > hearsay.bash)
