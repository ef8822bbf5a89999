add_executable(takt-bench-chain chain.cc)
target_link_libraries(takt-bench-chain PRIVATE takt_compile takt_presolve takt_model)
set_target_properties(takt-bench-chain PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
