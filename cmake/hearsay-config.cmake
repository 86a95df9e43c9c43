include(CMakeFindDependencyMacro)
# The library is static, so its users link these too.
find_dependency(TBB)
find_dependency(fmt)
find_dependency(ICU COMPONENTS uc i18n)
include(${CMAKE_CURRENT_LIST_DIR}/hearsay-targets.cmake)
if(NOT TARGET hearsay::hwy) # a fetched Highway is installed as part of this package
  find_dependency(hwy)
endif()
