add_executable(flawed_source edp.c main.c mst.c port.c training.c traits.c uhbr.c)
target_link_libraries(flawed_source PRIVATE dpsink_internal)

foreach(name suite adapted)
  dpsink_add_python_test(test_${name}.py e2e)
  set_property(TEST test_flawed_${name} APPEND PROPERTY ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e")
endforeach()
