# Takt beside CP Optimizer. The tests that need it skip without it.
find_package(CLI11 CONFIG REQUIRED)

takt_library(takt_differential DIRECTORY harness DEPS takt_formats takt_harness takt_test_support)
target_compile_options(takt_differential PRIVATE -O0)
takt_test(differential_test DEPS takt_differential)

add_executable(takt-differential harness/main.cc)
set_target_properties(takt-differential
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_compile_options(takt-differential PRIVATE -O0)
target_link_libraries(takt-differential PRIVATE takt_differential CLI11::CLI11)
