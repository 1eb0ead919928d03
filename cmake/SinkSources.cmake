# The freestanding sink. It stands alone here so that a build with another toolchain can include it.

get_filename_component(DPSINK_ROOT "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
file(GLOB_RECURSE DPSINK_SINK_SOURCES CONFIGURE_DEPENDS
  "${DPSINK_ROOT}/core/model/caps.c"
  "${DPSINK_ROOT}/core/model/fault.c"
  "${DPSINK_ROOT}/core/sink/*.c"
  "${DPSINK_ROOT}/dpcd/aux.c"
  "${DPSINK_ROOT}/dpcd/link.c"
  "${DPSINK_ROOT}/dpcd/map*.c"
  "${DPSINK_ROOT}/dpcd/sideband.c"
  "${DPSINK_ROOT}/dpcd/store.c"
  "${DPSINK_ROOT}/edid/eeprom.c"
  "${DPSINK_ROOT}/edid/timing*.c")
