#include "client/formats/json_tree.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "client/formats/file_io.h"
#include "solver/model/describe.h"

namespace takt {

using Kind = JsonValue::Kind;

JsonNode JsonNode::Parse(SourceText source) {
  JsonNode root;
  std::vector<JsonNode*> open;
  std::vector<absl::flat_hash_set<std::string>> keys;
  WalkJson(source, [&](const JsonPath& path, const JsonValue& value) -> std::string {
    open.resize(path.size());
    keys.resize(path.size());
    JsonNode& node = open.empty() ? root : open.back()->children_.emplace_back();
    const bool is_field = !open.empty() && open.back()->kind() == Kind::kObject;
    if (is_field && !keys.back().insert(path.back()).second)
      return QuoteForMessage(path.back()) + " is given twice";
    node.source_ = source;
    node.value_ = value;
    node.value_.text = {};
    node.text_ = value.text;
    if (!open.empty()) node.key_ = is_field ? path.back() : open.back()->key_.substr(0, 40);
    open.push_back(&node);
    return "";
  });
  return root;
}

int JsonNode::line() const { return static_cast<int>(LineAt(source_.text, value_.offset)); }

void JsonNode::Fail(const std::string& cause) const {
  throw FormatError(std::string(source_.name), line(),
                    (key_.empty() ? "the file" : QuoteForMessage(key_)) + " " + cause);
}

void JsonNode::Require(Kind kind, const char* wanted) const {
  if (value_.kind != kind) Fail(absl::StrCat("must be ", wanted));
}

const JsonNode* JsonNode::Find(std::string_view key) const {
  Require(Kind::kObject, "an object");
  const auto found = std::ranges::find(children_, key, &JsonNode::key_);
  return found == children_.end() || found->kind() == Kind::kNull ? nullptr : &*found;
}

const JsonNode& JsonNode::operator[](std::string_view key) const {
  const JsonNode* found = Find(key);
  if (found == nullptr) Fail("lacks " + QuoteForMessage(key));
  return *found;
}

void JsonNode::WarnOfOtherKeys(std::initializer_list<std::string_view> known,
                               std::vector<std::string>& warnings) const {
  constexpr size_t kMostWarnings = 20;
  Require(Kind::kObject, "an object");
  for (const JsonNode& child : children_) {
    if (warnings.size() >= kMostWarnings || std::ranges::count(known, child.key_) > 0) continue;
    const std::string cause = ": the field " + QuoteForMessage(child.key_) + " has no effect";
    if (std::ranges::any_of(warnings,
                            [&](const std::string& warning) { return warning.ends_with(cause); }))
      continue;
    warnings.push_back(absl::StrCat(std::string(source_.name), ":", child.line(), cause));
  }
}

const std::vector<JsonNode>& JsonNode::Items() const {
  Require(Kind::kArray, "a list");
  return children_;
}

int64_t JsonNode::Integer(int64_t min, int64_t max) const {
  Require(Kind::kInteger, "a whole number");
  if (value_.integer < min || value_.integer > max)
    Fail(absl::StrCat("is ", value_.integer, ", outside ", min, "..", max));
  return value_.integer;
}

double JsonNode::Number() const {
  if (kind() != Kind::kInteger) Require(Kind::kFloat, "a number");
  return value_.number;
}

bool JsonNode::Boolean() const {
  Require(Kind::kBoolean, "true or false");
  return value_.integer != 0;
}

const std::string& JsonNode::Text() const {
  Require(Kind::kString, "a string");
  return text_;
}

}  // namespace takt
