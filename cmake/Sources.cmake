# Which files make the libraries, and which only the tool. A new file joins by its folder.

file(GLOB_RECURSE DPSINK_LIBRARY_SOURCES CONFIGURE_DEPENDS
  dpcd/*.c
  edid/*.c
  core/base/*.c
  core/model/*.c
  core/sink/*.c
  core/import/*.c
  core/emulator/*.c
  core/source/client/*.c
  core/judge/checker/*.c
  core/judge/fuzz/*.c
  transports/socket/address.c
  transports/socket/client.c
  transports/socket/frame.c)

# What libdpsink-full adds.
file(GLOB_RECURSE DPSINK_FULL_SOURCES CONFIGURE_DEPENDS
  core/judge/scenario/*.c
  core/judge/boot.c
  core/judge/lacks.c
  core/judge/trainings.c
  core/record/capture/*.c
  core/record/trace/*.c)

file(GLOB_RECURSE DPSINK_TOOL_SOURCES CONFIGURE_DEPENDS core/*.c transports/*.c cli/*.c)
list(REMOVE_ITEM DPSINK_TOOL_SOURCES ${DPSINK_LIBRARY_SOURCES} ${DPSINK_FULL_SOURCES})
list(FILTER DPSINK_TOOL_SOURCES EXCLUDE
  REGEX "/(transports/(linux|usb/firmware)/|cli/(commands/|main\\.c))")

file(GLOB DPSINK_CLI_SOURCES CONFIGURE_DEPENDS cli/main.c cli/commands/*.c)
