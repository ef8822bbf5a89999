# What the client, the coordinator and the worker share.
find_package(spdlog CONFIG REQUIRED)

set(build_source ${CMAKE_CURRENT_BINARY_DIR}/build.cc)
add_custom_target(
  takt_build_id
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DOUTPUT=${build_source}
          -DVERSION=${PROJECT_VERSION}
          -DCOMPILER=${CMAKE_CXX_COMPILER_ID}-${CMAKE_CXX_COMPILER_VERSION}
          -P ${PROJECT_SOURCE_DIR}/cmake/BuildId.cmake
  BYPRODUCTS ${build_source})

takt_library(takt_common DEPS absl::statusor absl::strings absl::str_format absl::synchronization
                                gRPC::grpc++)
target_sources(takt_common PRIVATE ${build_source})
add_dependencies(takt_common takt_build_id)
target_link_libraries(takt_common PRIVATE spdlog::spdlog)
target_compile_options(takt_common PRIVATE -O1)
set(version_script ${PROJECT_SOURCE_DIR}/cmake/hide_std_string.map)
target_link_options(takt_common INTERFACE
                    $<BUILD_INTERFACE:LINKER:--version-script=${version_script}>)
