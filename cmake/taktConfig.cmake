# Found by find_package(takt). It needs the development packages that Takt was built with.

include(CMakeFindDependencyMacro)
enable_language(C)
find_dependency(Threads)
find_dependency(ZLIB)
find_dependency(Protobuf)
foreach(package absl gRPC nlohmann_json spdlog)
  find_dependency(${package} CONFIG)
endforeach()
include(${CMAKE_CURRENT_LIST_DIR}/taktTargets.cmake)
set_property(TARGET takt::base takt::common APPEND PROPERTY INTERFACE_COMPILE_FEATURES cxx_std_20)
