include(CMakeFindDependencyMacro)
# The library is static, so its users link these too.
find_dependency(TBB)
find_dependency(hwy)
find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/hearsay-targets.cmake)
