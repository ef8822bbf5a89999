// How every reader gets its bytes and its text, and how every writer stores them.
//
// A fault in a file is thrown as a FormatError. A function that returns a status has caught it with
// CatchFormatError, and a caller of any other must do so.

#ifndef TAKT_CLIENT_FORMATS_FILE_IO_H_
#define TAKT_CLIENT_FORMATS_FILE_IO_H_

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace takt {

class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  // "file:line: cause", or "file: cause" for line 0.
  FormatError(const std::string& file, int64_t line, const std::string& cause);
};

template <typename Function>
auto CatchFormatError(const Function& function) -> absl::StatusOr<decltype(function())> {
  try {
    return function();
  } catch (const FormatError& error) {
    return absl::InvalidArgumentError(error.what());
  }
}

// A file's name as messages and models show it, in UTF-8.
std::string DisplayName(const std::string& path);

// The path "-" is standard input.
std::string ReadBytes(const std::string& path);

// Returns other bytes than gzip's as they are.
std::string Decompress(const std::string& name, std::string bytes);

// UTF-8 with "\n" between lines, from UTF-8, UTF-16 or Latin-1 with any line ending.
std::string DecodeText(const std::string& name, std::string bytes);

// A file that has been through all of those. A pipe can be read only once.
struct TextFile {
  std::string name;
  std::string text;
};
absl::StatusOr<TextFile> ReadTextFile(const std::string& path);

// The line, from 1, that holds the byte at `offset`.
int64_t LineAt(std::string_view text, size_t offset);

// As WriteFile, and compresses if the path ends in ".gz".
absl::Status WriteBytes(const std::string& path, const std::string& bytes);

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_FILE_IO_H_
