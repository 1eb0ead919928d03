# The dpsink command, and the archive with every symbol that it shares with tests and benchmarks.

pkg_check_modules(EVENT REQUIRED IMPORTED_TARGET libevent_core)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(LIBUSB REQUIRED IMPORTED_TARGET libusb-1.0)
pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua54 lua>=5.4)

add_library(dpsink_internal STATIC ${DPSINK_TOOL_SOURCES})
target_link_libraries(dpsink_internal PUBLIC dpsink_objects PkgConfig::EVENT
  PkgConfig::JANSSON PkgConfig::LIBUSB PkgConfig::LUA)
dpsink_embed(dpsink_internal builtin_scenarios "${PROJECT_SOURCE_DIR}/fixtures/scenarios/*/*.lua")
dpsink_embed(dpsink_internal scenario_library "${PROJECT_SOURCE_DIR}/fixtures/scenarios/*.lua")
dpsink_embed(dpsink_internal page_files "${PROJECT_SOURCE_DIR}/core/record/trace/page/*")

add_executable(dpsink_cli ${DPSINK_CLI_SOURCES})
set_target_properties(dpsink_cli PROPERTIES OUTPUT_NAME dpsink)
target_link_libraries(dpsink_cli PRIVATE dpsink_internal)
