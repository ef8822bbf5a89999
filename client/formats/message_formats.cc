// The Model message itself, in protobuf's JSON and binary encodings.

#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/util/json_util.h>

#include "client/formats/file_io.h"
#include "client/formats/json_events.h"
#include "client/formats/readers.h"
#include "solver/model/describe.h"

namespace takt {
namespace {

// Protobuf names no line, so this finds that of bad syntax or of an unknown field.
void ThrowAtFaultyLine(SourceText source) {
  WalkJson(source, [](const JsonPath& path, const JsonValue& /*value*/) -> std::string {
    const google::protobuf::Descriptor* message = v1::Model::descriptor();
    for (const std::string& key : path) {
      if (key.empty() || message == nullptr) continue;
      const google::protobuf::FieldDescriptor* field = message->FindFieldByName(key);
      if (field == nullptr) field = message->FindFieldByCamelcaseName(key);
      if (field == nullptr) return message->name() + " has no field " + QuoteForMessage(key);
      message = field->message_type();
    }
    return "";
  });
}

}  // namespace

ModelFile ReadJsonModel(SourceText source) {
  ModelFile file;
  const auto status = google::protobuf::util::JsonStringToMessage(
      {source.text.data(), source.text.size()}, &file.model);
  if (status.ok()) return file;
  ThrowAtFaultyLine(source);
  throw FormatError(std::string(source.name), 0,
                    "a value is wrong: " + QuoteForMessage(std::string(status.message())));
}

ModelFile ReadBinaryModel(SourceText source) {
  const google::protobuf::LogSilencer silence;
  ModelFile file;
  if (!file.model.ParseFromArray(source.text.data(), static_cast<int>(source.text.size()))) {
    throw FormatError(std::string(source.name), 0,
                      "it is not a binary model, or it is damaged or cut short");
  }
  const size_t size = file.model.ByteSizeLong();
  file.model.DiscardUnknownFields();
  if (file.model.ByteSizeLong() != size) {
    throw FormatError(std::string(source.name), 0,
                      "it has fields that this version does not know, or is not a model");
  }
  return file;
}

bool LooksLikeJsonModel(SourceText source) {
  const size_t first = source.text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && source.text[first] == '{' &&
         !LooksLikePatientTransport(source);
}

std::string WriteJsonModel(const v1::Model& model) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.preserve_proto_field_names = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(model, &json, options);
  if (!status.ok()) throw FormatError(std::string(status.message()));
  return json;
}

std::string WriteBinaryModel(const v1::Model& model) {
  std::string bytes;
  if (!model.SerializeToString(&bytes)) throw FormatError("the model is larger than 2 GiB");
  return bytes;
}

}  // namespace takt
