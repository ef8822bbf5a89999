#include "client/formats/line_reader.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/str_cat.h"
#include "client/formats/file_io.h"
#include "solver/model/describe.h"

namespace takt {
namespace {

bool IsBlank(char c) {
  return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == '[' || c == ']';
}

bool IsDigit(char c) { return c >= '0' && c <= '9'; }

}  // namespace

void LineReader::SkipBlanks() {
  while (!rest_.empty() && IsBlank(rest_[0])) rest_.remove_prefix(1);
  if (rest_.starts_with('#') || rest_.starts_with('%') || rest_.starts_with("//")) rest_ = {};
}

bool LineReader::NextLine() {
  rest_ = {};
  for (int line = line_ + 1; !unread_.empty(); ++line) {
    rest_ = unread_.substr(0, unread_.find('\n'));
    unread_.remove_prefix(std::min(rest_.size() + 1, unread_.size()));
    SkipBlanks();
    if (!rest_.empty()) {
      line_ = line;
      return true;
    }
  }
  return false;
}

bool LineReader::NextNumbers() {
  while (NextLine()) {
    if (AtNumber()) return true;
  }
  return false;
}

void LineReader::RequireLine(const std::string& what) {
  if (!NextLine()) Fail("the file ends before " + what);
}

bool LineReader::AtNumber() const {
  const std::string_view digits = rest_.substr(rest_.starts_with('-') ? 1 : 0);
  return !digits.empty() && IsDigit(digits[0]);
}

int LineReader::WordsLeft() const {
  int count = 0;
  for (LineReader ahead = *this; !ahead.AtLineEnd(); ahead.Word()) ++count;
  return count;
}

std::string_view LineReader::Word() {
  const std::string_view word(rest_.begin(), std::ranges::find_if(rest_, IsBlank));
  rest_.remove_prefix(word.size());
  SkipBlanks();
  return word;
}

void LineReader::SkipPast(char mark) {
  rest_.remove_prefix(rest_.find(mark) + 1);
  SkipBlanks();
}

int64_t LineReader::Integer(const char* what, int64_t min, int64_t max) {
  if (AtLineEnd()) Fail(absl::StrCat("the line ends before ", what));
  const std::string_view word = Word();
  int64_t value = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (end != word.end()) {
    Fail(absl::StrCat(what, " must be a whole number, not ", QuoteForMessage(word)));
  }
  if (error != std::errc()) Fail(absl::StrCat(what, " is too large: ", QuoteForMessage(word)));
  if (min <= value && value <= max) return value;
  if (min == max) Fail(absl::StrCat(what, " must be ", min, ", not ", value));
  if (value < 0 && min >= 0) Fail(absl::StrCat(what, " is negative: ", value));
  Fail(absl::StrCat(what, " is ", value, ", outside ", min, "..", max));
}

double LineReader::Decimal(const char* what, double min, double max) {
  if (AtLineEnd()) Fail(absl::StrCat("the line ends before ", what));
  const std::string_view word = Word();
  double value = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (end != word.end() || error != std::errc())
    Fail(absl::StrCat(what, " must be a number, not ", QuoteForMessage(word)));
  if (min <= value && value <= max) return value;
  if (value < 0 && min >= 0) Fail(absl::StrCat(what, " is negative: ", FormatNumber(value)));
  Fail(absl::StrCat(what, " is ", FormatNumber(value), ", outside ", FormatNumber(min), "..",
                    FormatNumber(max)));
}

int64_t LineReader::WrappedInteger(const char* what, int64_t min, int64_t max) {
  if (AtLineEnd()) RequireLine(what);
  return Integer(what, min, max);
}

void LineReader::RequireLineEnd(const char* after) const {
  if (!AtLineEnd()) Fail(absl::StrCat("unexpected ", QuoteForMessage(rest_), " after ", after));
}

void LineReader::RequireFileEnd(const std::string& after) {
  if (NextLine()) Fail("the file goes on after " + after);
}

void LineReader::Fail(const std::string& cause) const {
  throw FormatError(std::string(source_.name), line_, cause);
}

}  // namespace takt
