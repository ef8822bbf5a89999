// The messages between docplex and its local solver, on standard input and output.
//
// A message is the bytes CA FE, a length of four bytes, high first, and that many bytes: a name,
// and perhaps a zero and data. docplex reads standard error as part of the same stream, so the
// wire takes all three for itself: what this process or its children print is kept aside.

#ifndef TAKT_CLIENT_DOCPLEX_WIRE_H_
#define TAKT_CLIENT_DOCPLEX_WIRE_H_

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"

namespace takt::docplex {

struct Message {
  std::string name;
  std::optional<std::string> data = {};
};

// The first four bytes as a number, high first. Those that are missing count as 0.
uint32_t ReadCount(std::string_view bytes);

class Wire {
 public:
  static absl::StatusOr<std::unique_ptr<Wire>> TakeStandardStreams();

  // OutOfRange at the end of the input. For one thread.
  absl::StatusOr<Message> Receive() const;
  // For any threads. The messages of one call stay together.
  void Send(std::span<const Message> messages);
  void Send(const Message& message) { Send({&message, 1}); }

  // The end of what has been printed.
  std::string StrayOutput() const;

 private:
  Wire(int input, int output, int stray) : input_(input), output_(output), stray_(stray) {}

  const int input_;
  const int output_;
  const int stray_;
  std::mutex mutex_;
};

}  // namespace takt::docplex

#endif  // TAKT_CLIENT_DOCPLEX_WIRE_H_
