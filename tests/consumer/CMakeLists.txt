# A user's project. It takes hearsay from an installation, or with HEARSAY_URL from a git repository.
cmake_minimum_required(VERSION 3.24)
project(consumer LANGUAGES CXX)

if(HEARSAY_URL)
  include(FetchContent)
  FetchContent_Declare(hearsay GIT_REPOSITORY ${HEARSAY_URL} GIT_TAG ${HEARSAY_TAG})
  FetchContent_MakeAvailable(hearsay)
else()
  foreach(release 0.1 0.2)
    find_package(hearsay ${release} REQUIRED)
  endforeach()
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE hearsay::hearsay)
