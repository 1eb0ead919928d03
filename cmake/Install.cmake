# What `cmake --install` copies. The result names no absolute path, so it can be moved.

include(CMakePackageConfigHelpers)

install(TARGETS dpsink_cli)
install(TARGETS dpsink_shared dpsink_static dpsink_full_shared dpsink_full_static EXPORT dpsink)
install(DIRECTORY core/include/ TYPE INCLUDE)
install(FILES docs/dpsink.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(DIRECTORY docs TYPE DOC PATTERN dpsink.1 EXCLUDE)
install(DIRECTORY fixtures/sources/example DESTINATION "${CMAKE_INSTALL_DATADIR}/dpsink")
install(FILES transports/usb/60-dpsink.rules DESTINATION lib/udev/rules.d)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/dpsink")
install(EXPORT dpsink NAMESPACE dpsink:: FILE dpsinkConfig.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(dpsinkConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/dpsinkConfigVersion.cmake" DESTINATION "${package_dir}")

file(RELATIVE_PATH pc_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH pc_libdir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH pc_includedir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
string(REGEX REPLACE "/$" "" pc_prefix "${pc_prefix}")

function(install_pc_file pc_name)
  list(TRANSFORM ARGN PREPEND -l OUTPUT_VARIABLE pc_needs)
  list(JOIN pc_needs " " pc_needs)
  configure_file(cmake/dpsink.pc.in ${pc_name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
install_pc_file(dpsink inih)
install_pc_file(dpsink-full ${DPSINK_FULL_NEEDS})
