# The libraries, each shared and static, and each exposing only dpsink_*. libdpsink-full is all of
# libdpsink and what needs Lua or Jansson: it uses libdpsink's insides, so it cannot link to it.

include("${CMAKE_CURRENT_LIST_DIR}/Embed.cmake")
set(version_script "${CMAKE_CURRENT_LIST_DIR}/libdpsink.map")

function(dpsink_add_objects target)
  add_library(${target} OBJECT ${ARGN})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  # Merging objects for an archive takes machine code, not LTO's.
  target_compile_options(${target} PRIVATE -fno-semantic-interposition -fno-lto)
endfunction()

# dpsink_add_libraries(NAME OUTPUT_NAME OBJECTS target... NEEDS target... INSTALLED_NEEDS name...)
# makes NAME_shared and NAME_static, which users know as dpsink::NAME and dpsink::NAME_static.
function(dpsink_add_libraries name output)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "OBJECTS;NEEDS;INSTALLED_NEEDS")
  list(TRANSFORM arg_OBJECTS REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)

  add_library(${name}_shared SHARED ${objects})
  target_link_libraries(${name}_shared PRIVATE ${arg_NEEDS})
  target_link_options(${name}_shared PRIVATE "LINKER:--version-script=${version_script}")
  set_target_properties(${name}_shared PROPERTIES EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINK_DEPENDS "${version_script}")

  # Drivers have dpcd_* and edid_* functions of their own. An archive has no version script, so its
  # objects are merged into one, in which ours become local.
  set(merged "${PROJECT_BINARY_DIR}/lib${output}.o")
  add_custom_command(OUTPUT "${merged}"
    COMMAND "${CMAKE_LINKER}" -r -o "${merged}" ${objects}
    COMMAND "${CMAKE_OBJCOPY}" --wildcard --keep-global-symbol=dpsink_* "${merged}"
    DEPENDS ${arg_OBJECTS} ${objects}
    COMMAND_EXPAND_LISTS VERBATIM)
  add_library(${name}_static STATIC "${merged}")
  list(TRANSFORM arg_NEEDS REPLACE ".+" "$<BUILD_INTERFACE:\\0>")
  list(TRANSFORM arg_INSTALLED_NEEDS REPLACE ".+" "$<INSTALL_INTERFACE:\\0>")
  target_link_libraries(${name}_static INTERFACE ${arg_NEEDS} ${arg_INSTALLED_NEEDS})

  add_library(dpsink::${name} ALIAS ${name}_shared)
  add_library(dpsink::${name}_static ALIAS ${name}_static)
  foreach(library ${name}_shared ${name}_static)
    set_target_properties(${library} PROPERTIES OUTPUT_NAME ${output} LINKER_LANGUAGE C)
    target_include_directories(${library} INTERFACE
      $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
      $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  endforeach()
endfunction()

pkg_check_modules(DPSINK_INIH REQUIRED IMPORTED_TARGET inih)
dpsink_add_objects(dpsink_objects ${DPSINK_LIBRARY_SOURCES})
target_link_libraries(dpsink_objects PUBLIC PkgConfig::DPSINK_INIH)
dpsink_embed(dpsink_objects builtin_panels "${PROJECT_SOURCE_DIR}/fixtures/panels/*.ini")
dpsink_add_libraries(dpsink dpsink OBJECTS dpsink_objects
  NEEDS PkgConfig::DPSINK_INIH INSTALLED_NEEDS inih)

# A project that fetches this one gets libdpsink-full only if it has what that needs.
set(wanted QUIET)
if(PROJECT_IS_TOP_LEVEL)
  set(wanted REQUIRED)
endif()
pkg_check_modules(DPSINK_JANSSON ${wanted} IMPORTED_TARGET jansson)
pkg_search_module(DPSINK_LUA ${wanted} IMPORTED_TARGET lua5.4 lua-5.4 lua54 lua>=5.4)
if(NOT DPSINK_JANSSON_FOUND OR NOT DPSINK_LUA_FOUND)
  return()
endif()

set(needs PkgConfig::DPSINK_INIH PkgConfig::DPSINK_JANSSON PkgConfig::DPSINK_LUA)
set(DPSINK_FULL_NEEDS inih ${DPSINK_JANSSON_LIBRARIES} ${DPSINK_LUA_LIBRARIES} m)
dpsink_add_objects(dpsink_full_objects ${DPSINK_FULL_SOURCES})
target_link_libraries(dpsink_full_objects PUBLIC ${needs})
dpsink_embed(dpsink_full_objects builtin_scenarios "${PROJECT_SOURCE_DIR}/fixtures/scenarios/*/*.lua")
dpsink_embed(dpsink_full_objects scenario_library "${PROJECT_SOURCE_DIR}/fixtures/scenarios/*.lua")
dpsink_embed(dpsink_full_objects page_files "${PROJECT_SOURCE_DIR}/core/record/trace/page/*")
dpsink_add_libraries(dpsink_full dpsink-full OBJECTS dpsink_objects dpsink_full_objects
  NEEDS ${needs} INSTALLED_NEEDS ${DPSINK_FULL_NEEDS})
