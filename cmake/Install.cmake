# cmake --install, and the .deb and tarball from cpack.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hearsay)

install(TARGETS hearsay EXPORT hearsay-targets)
if("hwy" IN_LIST hearsay_fetched) # Highway 1.0 exports no target of its own
  install(TARGETS hwy EXPORT hearsay-targets)
endif()
install(DIRECTORY include/hearsay TYPE INCLUDE)
install(EXPORT hearsay-targets NAMESPACE hearsay:: DESTINATION ${package_folder})
# Every release keeps the interface of those before it.
write_basic_package_version_file(hearsay-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/hearsay-config.cmake
  ${PROJECT_BINARY_DIR}/hearsay-config-version.cmake DESTINATION ${package_folder})

if(HEARSAY_PROGRAM)
  # The program finds libraries in its own prefix, and in the prefixes that it was built against.
  set_target_properties(hearsay_program PROPERTIES
    INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS hearsay_program)
  install(FILES ${PROJECT_BINARY_DIR}/src/hearsay.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/src/hearsay.bash RENAME hearsay
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/hearsay USE_SOURCE_PERMISSIONS
    REGEX "(setup|quickstart)\\.sh|__pycache__" EXCLUDE)
  install(DIRECTORY docs TYPE DOC)
  install(FILES README.md CHANGELOG.md TYPE DOC)
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "hearsay maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libtbb-dev, libhwy-dev, libfmt-dev, libicu-dev")
include(CPack)
