# Random models, exhaustive search and shrinking, for the tests of every folder.
takt_library(takt_test_support DEPS takt_model)
target_compile_options(takt_test_support PRIVATE -O2)
