# Finds each dependency, also under CMAKE_PREFIX_PATH; with HEARSAY_FETCH, builds what is missing.
include(FetchContent)
list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
set(hearsay_fetched "")

# hearsay_require(<package> <target> <Debian package> <repository> <tag> [HEADERS <folder>])
macro(hearsay_require package target debian repository tag)
  cmake_parse_arguments(arg "" "HEADERS" "" ${ARGN})
  find_package(${package} QUIET)
  # The pinned tag is also the least version. Some packages refuse a request for an older one.
  string(REGEX REPLACE "^v" "" hearsay_least ${tag})
  if(${package}_VERSION AND ${package}_VERSION VERSION_LESS hearsay_least)
    message(FATAL_ERROR "${package} ${${package}_VERSION} is too old. Name a prefix with ${hearsay_least} "
      "or later in CMAKE_PREFIX_PATH, or pass -DHEARSAY_FETCH=ON -DCMAKE_DISABLE_FIND_PACKAGE_${package}=ON.")
  endif()
  if(NOT TARGET ${target})
    if(NOT HEARSAY_FETCH)
      message(FATAL_ERROR "${package} was not found. Install ${debian} (jobs/setup.sh installs all "
        "dependencies), name its prefix in CMAKE_PREFIX_PATH, or pass -DHEARSAY_FETCH=ON.")
    endif()
    list(APPEND hearsay_fetched ${package})
    # A header-only library needs no build of its own, so its CMake files are not entered.
    set(hearsay_subfolder .)
    if(arg_HEADERS)
      set(hearsay_subfolder headers-only)
    endif()
    FetchContent_Declare(${package} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW ON
      SOURCE_SUBDIR ${hearsay_subfolder})
    FetchContent_MakeAvailable(${package})
    FetchContent_GetProperties(${package} SOURCE_DIR hearsay_source BINARY_DIR hearsay_binary)
    if(arg_HEADERS)
      add_library(${target} INTERFACE IMPORTED)
      target_include_directories(${target} INTERFACE ${hearsay_source}/${arg_HEADERS})
    elseif(NOT TARGET ${target})
      add_library(${target} ALIAS ${package})
    endif()
  endif()
endmacro()

if(HEARSAY_FETCH)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW) # lets these variables stand in for the projects' options
  set(CMAKE_POLICY_VERSION_MINIMUM 3.5) # CMake 4 refuses what the pinned oneTBB declares
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  foreach(off TBB_TEST TBB_STRICT TBBMALLOC_BUILD BUILD_TESTING HWY_ENABLE_TESTS HWY_ENABLE_EXAMPLES
      HWY_ENABLE_CONTRIB)
    set(${off} OFF CACHE BOOL "")
  endforeach()
  set(FMT_INSTALL ON CACHE BOOL "")
  set(HWY_FORCE_STATIC_LIBS ON)
  set(BUILD_SHARED_LIBS ON) # oneTBB supports nothing else
endif()

hearsay_require(TBB TBB::tbb libtbb-dev https://github.com/oneapi-src/oneTBB v2021.8.0)
hearsay_require(hwy hwy::hwy libhwy-dev https://github.com/google/highway 1.0.3)
hearsay_require(fmt fmt::fmt libfmt-dev https://github.com/fmtlib/fmt 9.1.0)
find_package(ICU QUIET COMPONENTS uc i18n)
if(NOT ICU_FOUND) # it has no CMake build, and so cannot be fetched
  message(FATAL_ERROR "ICU was not found. Install libicu-dev (jobs/setup.sh installs all "
    "dependencies) or conda-forge's icu, and name its prefix in CMAKE_PREFIX_PATH.")
endif()
hearsay_require(Eigen3 Eigen3::Eigen libeigen3-dev https://gitlab.com/libeigen/eigen 3.4.0 HEADERS .)
# Spectra's package file insists on an installed Eigen.
if("Eigen3" IN_LIST hearsay_fetched)
  set(CMAKE_DISABLE_FIND_PACKAGE_Spectra ON)
endif()
hearsay_require(Spectra Spectra::Spectra libspectra-dev https://github.com/yixuan/spectra v1.0.1
  HEADERS include)

if(HEARSAY_PROGRAM)
  hearsay_require(CLI11 CLI11::CLI11 libcli11-dev https://github.com/CLIUtils/CLI11 v2.1.2
    HEADERS include)
  hearsay_require(nlohmann_json nlohmann_json::nlohmann_json nlohmann-json3-dev
    https://github.com/nlohmann/json v3.11.2 HEADERS include)
  hearsay_require(RapidJSON RapidJSON::RapidJSON rapidjson-dev https://github.com/Tencent/rapidjson
    v1.1.0 HEADERS include)
  hearsay_require(tomlplusplus tomlplusplus::tomlplusplus libtomlplusplus-dev
    https://github.com/marzer/tomlplusplus v3.3.0 HEADERS include)
  find_package(ZLIB REQUIRED)
  find_package(Iconv REQUIRED) # part of the C library, except under conda
  # For workbooks. Debian's package file for libzip insists on its tools, so none of those is used.
  set(hearsay_workbook_libraries zip pugixml xlsxwriter)
  set(hearsay_workbook_headers zip.h pugixml.hpp xlsxwriter.h)
  add_library(hearsay_workbooks INTERFACE)
  foreach(library header IN ZIP_LISTS hearsay_workbook_libraries hearsay_workbook_headers)
    find_library(HEARSAY_${library}_LIBRARY ${library})
    find_path(HEARSAY_${library}_INCLUDE ${header})
    if(NOT HEARSAY_${library}_LIBRARY OR NOT HEARSAY_${library}_INCLUDE)
      message(FATAL_ERROR "lib${library} was not found. Install lib${library}-dev (jobs/setup.sh installs all "
        "dependencies), or name its prefix in CMAKE_PREFIX_PATH.")
    endif()
    target_link_libraries(hearsay_workbooks INTERFACE ${HEARSAY_${library}_LIBRARY})
    target_include_directories(hearsay_workbooks SYSTEM INTERFACE ${HEARSAY_${library}_INCLUDE})
  endforeach()
  if(HEARSAY_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
  endif()
  if(HEARSAY_TESTS)
    hearsay_require(doctest doctest::doctest doctest-dev https://github.com/doctest/doctest v2.4.9
      HEADERS .)
  endif()
endif()
