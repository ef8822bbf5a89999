#include "client/docplex/wire.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"

namespace takt::docplex {
namespace {

constexpr std::string_view kMagic = "\xca\xfe";
constexpr size_t kCountBytes = 4;
constexpr size_t kLongestRead = size_t{1} << 20;
constexpr off_t kMostStrayBytes = 2000;

// Fewer at the end of the input. No memory is set aside on the word of a length alone.
std::string ReadBytes(int fd, size_t count) {
  std::string bytes;
  while (bytes.size() < count) {
    const size_t had = bytes.size();
    bytes.resize(had + std::min(count - had, kLongestRead));
    const ssize_t got = read(fd, &bytes[had], bytes.size() - had);
    const bool interrupted = got < 0 && errno == EINTR;
    bytes.resize(had + std::max<ssize_t>(got, 0));
    if (got <= 0 && !interrupted) break;
  }
  return bytes;
}

}  // namespace

uint32_t ReadCount(std::string_view bytes) {
  uint32_t count = 0;
  for (size_t i = 0; i < kCountBytes; ++i) {
    count = count << 8 | (i < bytes.size() ? static_cast<uint8_t>(bytes[i]) : 0);
  }
  return count;
}

absl::StatusOr<std::unique_ptr<Wire>> Wire::TakeStandardStreams() {
  const int input = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  const int output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  const int stray = memfd_create("stray output", MFD_CLOEXEC);
  const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
  if (std::min({input, output, stray, nothing}) < 0 || dup2(nothing, STDIN_FILENO) < 0 ||
      dup2(stray, STDOUT_FILENO) < 0 || dup2(stray, STDERR_FILENO) < 0) {
    return absl::InternalError(
        absl::StrCat("cannot take over the standard streams: ", std::strerror(errno)));
  }
  close(nothing);
  return std::unique_ptr<Wire>(new Wire(input, output, stray));
}

absl::StatusOr<Message> Wire::Receive() const {
  const std::string head = ReadBytes(input_, kMagic.size() + kCountBytes);
  if (head.empty()) return absl::OutOfRangeError("the input has ended");
  if (!head.starts_with(kMagic)) {
    return absl::InvalidArgumentError("the input is not docplex's protocol");
  }
  const size_t length = ReadCount(std::string_view(head).substr(kMagic.size()));
  std::string body = ReadBytes(input_, length);
  if (body.size() < length || head.size() < kMagic.size() + kCountBytes) {
    return absl::InvalidArgumentError("the input ends within a message");
  }
  const size_t zero = body.find('\0');
  if (zero == std::string::npos) return Message{std::move(body)};
  Message message = {body.substr(0, zero)};
  message.data = std::move(body.erase(0, zero + 1));
  return message;
}

void Wire::Send(std::span<const Message> messages) {
  std::string bytes;
  for (const auto& [name, data] : messages) {
    const size_t length = name.size() + (data ? 1 + data->size() : 0);
    bytes += kMagic;
    for (size_t i = kCountBytes; i-- > 0;) bytes += static_cast<char>(length >> (8 * i));
    bytes += name;
    if (data) (bytes += '\0') += *data;
  }
  const std::lock_guard lock(mutex_);
  for (size_t sent = 0; sent < bytes.size();) {
    const ssize_t count = write(output_, &bytes[sent], bytes.size() - sent);
    // docplex has gone, which the reader of the input is about to see.
    if (count < 0 && errno != EINTR) return;
    sent += std::max<ssize_t>(count, 0);
  }
}

std::string Wire::StrayOutput() const {
  const off_t size = lseek(stray_, 0, SEEK_END);
  std::string text(std::clamp<off_t>(size, 0, kMostStrayBytes), ' ');
  const ssize_t got = pread(stray_, text.data(), text.size(), size - std::ssize(text));
  text.resize(std::max<ssize_t>(got, 0));
  // docplex decodes strictly, and the cut may have split a character.
  std::replace_if(
      text.begin(), text.end(), [](char c) { return static_cast<uint8_t>(c) >= 0x80; }, '?');
  return text;
}

}  // namespace takt::docplex
