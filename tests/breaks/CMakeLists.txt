dpsink_add_python_test(test_mutate.py unit)
