cmake_minimum_required(VERSION 3.25)
project(takt VERSION 0.1.0 LANGUAGES C CXX)

option(TAKT_TESTS "Build the tests" ON)

include(cmake/Toolchain.cmake)
include(cmake/Targets.cmake)

find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)

add_subdirectory(proto)
add_subdirectory(solver)
add_subdirectory(common)
add_subdirectory(view)
add_subdirectory(daemon)
add_subdirectory(worker)
add_subdirectory(client)
include(cmake/Install.cmake)

if(TAKT_TESTS)
  enable_testing()
  find_package(GTest CONFIG REQUIRED)
  include(GoogleTest)
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
