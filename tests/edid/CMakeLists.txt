file(GLOB check_tests CONFIGURE_DEPENDS test_*.c)
foreach(file IN LISTS check_tests)
  dpsink_add_check_test("${file}" unit)
endforeach()

add_executable(list_timings list_timings.c)
target_link_libraries(list_timings PRIVATE dpsink_internal)
add_executable(judge_timings judge_timings.c)
target_link_libraries(judge_timings PRIVATE dpsink_internal)
dpsink_add_python_test(test_timing.py e2e)
set_property(TEST test_edid_timing APPEND
  PROPERTY ENVIRONMENT "LIST_TIMINGS=$<TARGET_FILE:list_timings>"
  "JUDGE_TIMINGS=$<TARGET_FILE:judge_timings>")

add_executable(read_edids read_edids.c)
target_link_libraries(read_edids PRIVATE dpsink_internal)
dpsink_add_python_test(test_input.py e2e)
set_property(TEST test_edid_input APPEND
  PROPERTY ENVIRONMENT "READ_EDIDS=$<TARGET_FILE:read_edids>")
