# The sources of some folders.
function(hearsay_sources result)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# The library: the solver, which knows no ids and no files.
hearsay_sources(library support kernels stats records core graph hints refine blind guided measure published finish solver)
add_library(hearsay STATIC ${library})
add_library(hearsay::hearsay ALIAS hearsay)
hearsay_flags(hearsay)
hearsay_unite(hearsay blind "/(support|stats|records|core|refine|blind(/[a-z]+)?|published|finish|solver)/[^/]*$")
hearsay_unite(hearsay graph "/(graph|hints/text)/[^/]*$|/inverse\\.cpp$")
hearsay_unite(hearsay guided "/(hints|measure|guided(/[a-z]+)?)/[^/]*$|/(guided_run|driver)\\.cpp$")
target_include_directories(hearsay PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(hearsay PRIVATE TBB::tbb hwy::hwy fmt::fmt ICU::uc ICU::i18n
  $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Spectra::Spectra>)

if(NOT HEARSAY_PROGRAM)
  return()
endif()

# The rest of the program, as a library so that the tests can reach it. It is not installed.
hearsay_sources(app io journal oracle report job cli)
list(FILTER app EXCLUDE REGEX "/cli/(main|allocator|manual)\\.cpp$")
# Commands, summaries and the report run once, so they are optimised less, which builds far sooner.
set(runs_once "/(cli|report)/[^/]*$|/(corrections|costs|expert|progress_file|extension|folder|folder_files|identity|inputs|job|measure_job|model_file|results|run_job|summary|simulate|stage|json_rows)\\.cpp$")
set(commands ${app})
list(FILTER commands INCLUDE REGEX ${runs_once})
list(FILTER app EXCLUDE REGEX ${runs_once})
add_library(hearsay_commands OBJECT ${commands})
target_compile_options(hearsay_commands PRIVATE $<$<CONFIG:Release>:-O1>)
add_library(hearsay_files OBJECT ${app})
add_library(hearsay_app STATIC $<TARGET_OBJECTS:hearsay_commands> $<TARGET_OBJECTS:hearsay_files>)
foreach(target hearsay_commands hearsay_files hearsay_app)
  hearsay_flags(${target})
  target_link_libraries(${target}
    PUBLIC hearsay fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB
    PRIVATE hearsay_workbooks Iconv::Iconv RapidJSON::RapidJSON tomlplusplus::tomlplusplus
            ${CMAKE_DL_LIBS})
endforeach()
hearsay_unite(hearsay_commands commands .)
hearsay_unite(hearsay_files files .)
if(HEARSAY_MPI AND MPI_CXX_FOUND)
  set_source_files_properties(cli/mpi_team.cpp PROPERTIES COMPILE_DEFINITIONS HEARSAY_WITH_MPI)
  target_link_libraries(hearsay_commands PRIVATE MPI::MPI_CXX)
  target_link_libraries(hearsay_app PRIVATE MPI::MPI_CXX)
endif()

# On its own, the parser of the command line is compiled beside the libraries and not after them.
add_library(hearsay_main OBJECT cli/main.cpp)
hearsay_flags(hearsay_main)
target_compile_options(hearsay_main PRIVATE $<$<CONFIG:Release>:-Og>)
target_link_libraries(hearsay_main PRIVATE hearsay_app CLI11::CLI11)
add_executable(hearsay_program cli/allocator.cpp $<TARGET_OBJECTS:hearsay_main>)
hearsay_flags(hearsay_program)
target_link_libraries(hearsay_program PRIVATE hearsay_app)
set_target_properties(hearsay_program PROPERTIES
  OUTPUT_NAME hearsay RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(hearsay_manual cli/manual.cpp)
hearsay_flags(hearsay_manual)
target_link_libraries(hearsay_manual PRIVATE hearsay_app)
add_custom_command(TARGET hearsay_manual POST_BUILD
  COMMAND hearsay_manual man > hearsay.1
  COMMAND hearsay_manual bash > hearsay.bash)

# The Python package, put together in the build folder as it is installed.
hearsay_sources(python python)
add_library(hearsay_python MODULE ${python})
hearsay_flags(hearsay_python)
target_link_libraries(hearsay_python PRIVATE hearsay_app)
target_link_options(hearsay_python PRIVATE LINKER:--exclude-libs,ALL)
set(package ${PROJECT_BINARY_DIR}/python/hearsay)
set_target_properties(hearsay_python PROPERTIES CXX_VISIBILITY_PRESET hidden
  OUTPUT_NAME hearsay LIBRARY_OUTPUT_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS python/hearsay/*.py)
file(MAKE_DIRECTORY ${package})
foreach(module IN LISTS modules)
  get_filename_component(name ${module} NAME)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()
