#include "client/formats/json_events.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <nlohmann/json.hpp>

#include "client/formats/file_io.h"
#include "solver/model/describe.h"

namespace takt {
namespace {

using Json = nlohmann::json;
using Kind = JsonValue::Kind;
using Visit = std::function<std::string(const JsonPath&, const JsonValue&)>;

constexpr size_t kDeepestNesting = 64;

// An iterator that notes how far the parser has read, which the library does not tell.
struct Cursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *at; }
  Cursor& operator++() {
    *last_read = at++;
    return *this;
  }
  bool operator==(const Cursor& other) const { return at == other.at; }

  const char* at;
  const char** last_read;
};

class Walker final : public Json::json_sax_t {
 public:
  Walker(SourceText source, const Visit& visit)
      : source_(source), visit_(visit), last_read_(source.text.data()) {}

  void Run() {
    Json::sax_parse(Cursor{source_.text.begin(), &last_read_},
                    Cursor{source_.text.end(), &last_read_}, this);
  }

  bool null() override { return Emit({}); }
  bool boolean(bool value) override { return Emit({Kind::kBoolean, value ? 1 : 0}); }
  bool number_integer(int64_t value) override {
    return Emit({Kind::kInteger, value, static_cast<double>(value)});
  }
  bool number_unsigned(uint64_t value) override {
    return value <= std::numeric_limits<int64_t>::max()
               ? number_integer(static_cast<int64_t>(value))
               : Emit({Kind::kFloat, 0, static_cast<double>(value)});
  }
  bool number_float(double value, const std::string& /*text*/) override {
    return std::abs(value) < 0x1p53 && value == std::trunc(value)
               ? number_integer(static_cast<int64_t>(value))
               : Emit({Kind::kFloat, 0, value});
  }
  bool string(std::string& value) override { return Emit({Kind::kString, 0, 0, value}); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(size_t /*size*/) override { return Open(Kind::kObject); }
  bool start_array(size_t /*size*/) override { return Open(Kind::kArray); }
  bool key(std::string& value) override {
    path_.back() = value;
    return true;
  }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    path_.pop_back();
    return true;
  }
  bool parse_error(size_t /*position*/, const std::string& token,
                   const Json::exception& /*error*/) override {
    if (last_read_ + 1 >= source_.text.end()) Fail("the JSON is cut short or ends wrongly");
    Fail("this is not valid JSON, near " +
         QuoteForMessage(token.substr(token.size() - std::min<size_t>(token.size(), 40))));
  }

 private:
  [[noreturn]] void Fail(const std::string& cause) const {
    throw FormatError(std::string(source_.name),
                      LineAt(source_.text, last_read_ - source_.text.data()), cause);
  }

  bool Emit(JsonValue value) {
    value.offset = last_read_ - source_.text.data();
    if (const std::string fault = visit_(path_, value); !fault.empty()) Fail(fault);
    return true;
  }

  bool Open(Kind kind) {
    if (path_.size() == kDeepestNesting) Fail("the JSON is nested too deeply");
    Emit({kind});
    path_.emplace_back();
    return true;
  }

  SourceText source_;
  const Visit& visit_;
  const char* last_read_;
  JsonPath path_;
};

}  // namespace

void WalkJson(SourceText source, const Visit& visit) { Walker(source, visit).Run(); }

void AppendJsonString(std::string_view text, std::string& json) {
  if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c != '"' && c != '\\'; })) {
    json.append(1, '"').append(text).append(1, '"');
  } else {
    json += Json(text).dump();
  }
}

}  // namespace takt
