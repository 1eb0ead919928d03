# How a test joins CTest. A test that lacks something prints the reason and exits with 77. That
# counts as a skip, except under CI=true, where tests/support/run-test makes it a failure.
# A missing corpus is a skip everywhere: see tests/support/corpus.py.

# dpsink_add_test(NAME LABEL COMMAND...) runs any command in the current source folder.
function(dpsink_add_test name label)
  add_test(NAME ${name}
    COMMAND "${PROJECT_SOURCE_DIR}/tests/support/run-test" ${ARGN}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set(environment
    "DPSINK=${PROJECT_BINARY_DIR}/dpsink"
    "DPSINK_BUILD_DIR=${PROJECT_BINARY_DIR}"
    "PYTHONDONTWRITEBYTECODE=1"
    "UBSAN_OPTIONS=print_stacktrace=1")
  set_tests_properties(${name} PROPERTIES
    LABELS ${label} SKIP_RETURN_CODE 77 TIMEOUT 600 ENVIRONMENT "${environment}")
endfunction()

# tests/sink/test_aux.c is named test_sink_aux.
function(dpsink_test_name file result)
  get_filename_component(file "${file}" ABSOLUTE)
  file(RELATIVE_PATH path "${PROJECT_SOURCE_DIR}/tests" "${file}")
  string(REGEX REPLACE "^(.*)/test_([^/]*)\\.[a-z]+$" "test_\\1_\\2" name "${path}")
  string(MAKE_C_IDENTIFIER "${name}" name)
  set(${result} ${name} PARENT_SCOPE)
endfunction()

# dpsink_add_check_test(FILE LABEL [SOURCE...]) builds and runs a Check program.
function(dpsink_add_check_test file label)
  dpsink_test_name("${file}" name)
  add_executable(${name} "${file}" ${ARGN})
  target_link_libraries(${name} PRIVATE dpsink_test_support)
  dpsink_add_test(${name} ${label} $<TARGET_FILE:${name}>)
endfunction()

# dpsink_add_python_test(FILE LABEL) runs a unittest module in its own folder.
function(dpsink_add_python_test file label)
  dpsink_test_name("${file}" name)
  get_filename_component(file "${file}" ABSOLUTE)
  get_filename_component(folder "${file}" DIRECTORY)
  get_filename_component(module "${file}" NAME_WE)
  set(run "${Python3_EXECUTABLE}" "${PROJECT_SOURCE_DIR}/tests/support/run_unittest.py")
  file(STRINGS "${file}" marks REGEX "^ *@corpus\\.needed")
  if(marks)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
    dpsink_add_test(${name} ${label} ${run} --corpus=none ${module})
    dpsink_add_test(${name}_corpus ${label} ${run} --corpus=only ${module})
    # Deferred, to include what the caller goes on to set. EVAL expands the names now.
    cmake_language(EVAL CODE
      "cmake_language(DEFER CALL dpsink_copy_test_properties ${name} ${name}_corpus)")
  else()
    dpsink_add_test(${name} ${label} ${run} ${module})
  endif()
  set_tests_properties(${name} PROPERTIES WORKING_DIRECTORY "${folder}")
endfunction()

function(dpsink_copy_test_properties from to)
  foreach(property ENVIRONMENT FIXTURES_REQUIRED TIMEOUT WORKING_DIRECTORY)
    get_property(value TEST ${from} PROPERTY ${property})
    set_property(TEST ${to} PROPERTY ${property} ${value})
  endforeach()
endfunction()
