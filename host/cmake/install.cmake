# What `cmake --install` and `cpack -G DEB` deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/fstefan")
install(TARGETS fstefan)
install(TARGETS fstefan_library EXPORT fstefan INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT fstefan NAMESPACE fstefan:: FILE fstefan-config.cmake DESTINATION "${package_folder}")
# No release breaks a program written for an earlier one.
write_basic_package_version_file("${PROJECT_BINARY_DIR}/fstefan-config-version.cmake"
                                 COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/fstefan-config-version.cmake" DESTINATION "${package_folder}")
install(FILES include/fstefan.h TYPE INCLUDE)
install(FILES docs/fstefan.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN "*.1" EXCLUDE
        PATTERN "*.sh" EXCLUDE)

# The pkg-config file finds the prefix from its own place, so any prefix can be given at install.
file(RELATIVE_PATH include_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(host/cmake/fstefan.pc.in fstefan.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/fstefan.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(is_top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The fstefan maintainers" CACHE STRING "The package's maintainer")
  set(CPACK_PACKAGE_DESCRIPTION
      "Simulates a population that diffuses and grows behind a sharp front,\nand gives the linear stability theory of a planar front.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "pocl-opencl-icd | opencl-icd")
  include(CPack)
endif()
