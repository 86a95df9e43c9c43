include(CMakeFindDependencyMacro)
# The library is static, so its users link these too.
find_dependency(TBB)
find_dependency(fmt)
list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
find_dependency(utf8proc)
list(POP_BACK CMAKE_MODULE_PATH)
include(${CMAKE_CURRENT_LIST_DIR}/hearsay-targets.cmake)
if(NOT TARGET hearsay::hwy) # a fetched Highway is installed as part of this package
  find_dependency(hwy)
endif()
