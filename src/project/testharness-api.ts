/** The functions, methods and settings of testharness.js that a migrated page may use. */
export const TESTHARNESS_API = `
  async_test promise_test promise_setup generate_tests format_value EventWatcher
  fetch_tests_from_worker fetch_tests_from_window
  add_start_callback add_result_callback add_completion_callback
  step_func step_func_done step_timeout step_wait step_wait_func step_wait_func_done unreached_func add_cleanup
  single_test explicit_done explicit_timeout allow_uncaught_exception
  assert_true assert_false assert_equals assert_not_equals assert_in_array assert_object_equals
  assert_array_equals assert_array_approx_equals assert_approx_equals
  assert_less_than assert_less_than_equal assert_greater_than assert_greater_than_equal
  assert_between_exclusive assert_between_inclusive assert_regexp_match assert_class_string
  assert_own_property assert_not_own_property assert_inherits assert_idl_attribute assert_readonly
  assert_throws_js assert_throws_dom assert_throws_exactly assert_throws_quotaexceedederror
  promise_rejects_js promise_rejects_dom promise_rejects_exactly promise_rejects_quotaexceedederror
  assert_unreached assert_any assert_implements assert_implements_optional`
  .trim()
  .split(/\s+/);
