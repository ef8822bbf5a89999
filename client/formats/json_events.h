// Walks JSON text in one pass, with no tree in memory and no recursion.

#ifndef TAKT_CLIENT_FORMATS_JSON_EVENTS_H_
#define TAKT_CLIENT_FORMATS_JSON_EVENTS_H_

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/line_reader.h"

namespace takt {

struct JsonValue {
  enum class Kind { kNull, kBoolean, kInteger, kFloat, kString, kObject, kArray };
  Kind kind = Kind::kNull;
  int64_t integer = 0;  // Also a Boolean, and any whole number below 2^53 however it is written.
  double number = 0;    // Also an integer.
  std::string_view text{};
  size_t offset = 0;  // Of a byte of the file at or just after it.
};

// For each object or array around a value, the outermost first: its key, or nothing in an array.
using JsonPath = std::vector<std::string>;

// Calls `visit` on each value, and on an object or array before its content. It returns why the
// value is wrong, or nothing. That and bad syntax throw a FormatError with the line.
void WalkJson(SourceText source,
              const std::function<std::string(const JsonPath&, const JsonValue&)>& visit);

// `text` is UTF-8.
void AppendJsonString(std::string_view text, std::string& json);

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_JSON_EVENTS_H_
