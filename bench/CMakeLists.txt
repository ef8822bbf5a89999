add_executable(takt-bench-chain chain.cc)
target_link_libraries(takt-bench-chain PRIVATE takt_compile takt_presolve takt_model)
add_executable(takt-bench-energy energy.cc)
target_link_libraries(takt-bench-energy PRIVATE takt_search takt_presolve takt_formats)
set_target_properties(takt-bench-chain takt-bench-energy
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
add_executable(takt-bench-ablation ablation.cc)
target_link_libraries(takt-bench-ablation PRIVATE takt_lns takt_local takt_presolve takt_formats)
set_target_properties(takt-bench-ablation
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
