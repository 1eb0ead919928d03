add_executable(docs_tables tables.c)
target_link_libraries(docs_tables PRIVATE dpsink_internal)

foreach(module examples pages)
  dpsink_add_python_test(test_${module}.py e2e)
  set_property(TEST test_docs_${module} APPEND PROPERTY ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e")
endforeach()
