# Linux's drivers are built by a fixture, so that only those who run these tests fetch Linux.

dpsink_add_test(linux_drivers linux "${CMAKE_CURRENT_SOURCE_DIR}/fixture" "${PROJECT_BINARY_DIR}")
set_tests_properties(linux_drivers PROPERTIES FIXTURES_SETUP linux_drivers TIMEOUT 1800)

file(GLOB modules CONFIGURE_DEPENDS test_*.py)
foreach(module IN LISTS modules)
  dpsink_add_python_test("${module}" linux)
  dpsink_test_name("${module}" name)
  set_tests_properties(${name} PROPERTIES FIXTURES_REQUIRED linux_drivers)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e")
endforeach()

# One test for each driver, so that they run side by side.
file(GLOB baselines CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/fixtures/sources/linux/*/baseline.txt")
foreach(baseline IN LISTS baselines)
  string(REGEX REPLACE ".*/([^/]+)/baseline.txt" "\\1" driver "${baseline}")
  set(name test_linux_driver_${driver})
  dpsink_add_test(${name} linux "${Python3_EXECUTABLE}"
    "${PROJECT_SOURCE_DIR}/tests/support/run_unittest.py" each_driver)
  set_tests_properties(${name} PROPERTIES FIXTURES_REQUIRED linux_drivers)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e" "DPSINK_DRIVER=${driver}")
endforeach()
