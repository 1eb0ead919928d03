# The dpsink command, and the archive with every symbol that it shares with tests and benchmarks.

pkg_check_modules(EVENT REQUIRED IMPORTED_TARGET libevent_core)
pkg_check_modules(LIBUSB REQUIRED IMPORTED_TARGET libusb-1.0)

add_library(dpsink_internal STATIC ${DPSINK_TOOL_SOURCES})
target_link_libraries(dpsink_internal PUBLIC dpsink_objects dpsink_full_objects PkgConfig::EVENT
  PkgConfig::LIBUSB)

add_executable(dpsink_cli ${DPSINK_CLI_SOURCES})
set_target_properties(dpsink_cli PROPERTIES OUTPUT_NAME dpsink)
target_link_libraries(dpsink_cli PRIVATE dpsink_internal)
