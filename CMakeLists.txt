cmake_minimum_required(VERSION 3.21...3.25)
project(dpsink VERSION 1.0.0 DESCRIPTION "DisplayPort sink emulator" LANGUAGES C)

option(DPSINK_SANITIZE "Build with ASan and UBSan" OFF)
option(DPSINK_FUZZ "Instrument the code for libFuzzer, and build the fuzz targets; needs clang" OFF)
option(DPSINK_WERROR "Treat warnings as errors" OFF)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)

include(cmake/Compiler.cmake)
include(cmake/Sources.cmake)
include(cmake/Library.cmake)

# Another project that fetches this one gets the libraries alone, and needs only inih.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

include(cmake/Tool.cmake)
include(cmake/Relay.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)

pkg_check_modules(CHECK QUIET IMPORTED_TARGET check)
find_package(Python3 QUIET COMPONENTS Interpreter)
if(CHECK_FOUND AND Python3_FOUND)
  enable_testing()
  add_subdirectory(tests)
else()
  message(STATUS "Tests are off: they need Check and Python 3, which scripts/test installs")
endif()
