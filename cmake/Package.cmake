# The Debian package: `cmake --build build --target package`.

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The dpsink contributors")
set(CPACK_PACKAGE_DESCRIPTION
  "dpsink plays the sink end of a DisplayPort cable: AUX, DPCD, EDID and HPD.
This package holds the command, and libdpsink with its headers.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

# Run-time dependencies are read from the binaries. The static libraries need these too.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libinih-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libjansson-dev, liblua5.4-dev")

# Otherwise the package's folders would take their modes from the builder's umask.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

include(CPack)
