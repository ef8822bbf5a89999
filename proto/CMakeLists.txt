# takt_proto_library(NAME FILES names... [GRPC] [DEPS targets...])
function(takt_proto_library name)
  cmake_parse_arguments(ARG "GRPC" "" "FILES;DEPS" ${ARGN})
  file(GLOB all_protos CONFIGURE_DEPENDS takt/v1/*.proto)
  set(out ${CMAKE_CURRENT_BINARY_DIR})
  foreach(file ${ARG_FILES})
    set(generated ${out}/takt/v1/${file}.pb.cc ${out}/takt/v1/${file}.pb.h)
    set(flags --cpp_out=${out})
    if(ARG_GRPC)
      list(APPEND generated ${out}/takt/v1/${file}.grpc.pb.cc ${out}/takt/v1/${file}.grpc.pb.h)
      list(APPEND flags --grpc_out=${out}
           --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
    endif()
    add_custom_command(
      OUTPUT ${generated}
      COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} ${flags} takt/v1/${file}.proto
      DEPENDS ${all_protos})
    list(APPEND sources ${generated})
  endforeach()
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} SYSTEM PUBLIC ${out})
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf ${ARG_DEPS})
endfunction()

takt_proto_library(takt_proto FILES model solution search lane)
