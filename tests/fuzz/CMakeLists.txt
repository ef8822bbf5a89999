# `./dev fuzz` builds takt-fuzz with clang and the sanitizers. Any other build only compiles its
# entry point, and runs the kept inputs through the same targets.
takt_library(takt_fuzz_targets DIRECTORY targets DEPS takt_formats takt_presolve)
add_library(takt_fuzz_entry OBJECT programs/entry.cc)
target_link_libraries(takt_fuzz_entry PUBLIC takt_fuzz_targets)
if(TAKT_FUZZ)
  add_executable(takt-fuzz)
  target_link_libraries(takt-fuzz PRIVATE takt_fuzz_entry)
  target_link_options(takt-fuzz PRIVATE -fsanitize=fuzzer)
endif()

add_executable(takt-fuzz-seeds programs/seeds.cc)
target_link_libraries(takt-fuzz-seeds PRIVATE takt_formats takt_test_support)
set_target_properties(takt-fuzz-seeds
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

takt_test(fuzz_test DEPS takt_fuzz_targets)
target_compile_definitions(fuzz_test PRIVATE TAKT_FUZZ_INPUTS="${CMAKE_CURRENT_SOURCE_DIR}/inputs")
