// Protobuf's JSON mapping on one line, with the field names of the .proto files and no field left
// out.

#ifndef TAKT_COMMON_MESSAGE_JSON_H_
#define TAKT_COMMON_MESSAGE_JSON_H_

#include <google/protobuf/message.h>
#include <google/protobuf/util/json_util.h>

#include <string>

namespace takt {

inline std::string MessageJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  return google::protobuf::util::MessageToJsonString(message, &json, options).ok() ? json : "null";
}

template <typename Messages>
std::string MessagesJson(const Messages& messages) {
  std::string json = "[";
  for (const auto& message : messages) json += (json.size() > 1 ? "," : "") + MessageJson(message);
  return json + "]";
}

}  // namespace takt

#endif  // TAKT_COMMON_MESSAGE_JSON_H_
