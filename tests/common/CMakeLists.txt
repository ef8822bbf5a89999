takt_test(common_test DEPS takt_common)
