// The byte encoding of checkpoints and of what lanes exchange. Only the same build reads it.
//
// A type takes part by having `void Transfer(auto& archive)`, which passes its fields to the
// archive. One function thus both writes and reads, and the two cannot drift apart.

#ifndef TAKT_SOLVER_BASE_BYTES_H_
#define TAKT_SOLVER_BASE_BYTES_H_

#include <bit>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace takt {

class ByteWriter {
 public:
  template <typename... T>
  void operator()(const T&... values) {
    (Write(values), ...);
  }

  std::string Take() { return std::move(bytes_); }

 private:
  template <typename T>
  void Write(const T& value) {
    if constexpr (std::is_floating_point_v<T>) {
      Write(std::bit_cast<int64_t>(value));
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      const auto number = static_cast<int64_t>(value);
      uint64_t zigzag = (static_cast<uint64_t>(number) << 1) ^ static_cast<uint64_t>(number >> 63);
      for (; zigzag >= 0x80; zigzag >>= 7) bytes_.push_back(static_cast<char>(zigzag | 0x80));
      bytes_.push_back(static_cast<char>(zigzag));
    } else {
      const_cast<T&>(value).Transfer(*this);
    }
  }
  template <typename T>
  void Write(const std::vector<T>& values) {
    Write(values.size());
    for (const T& value : values) Write(value);
  }
  template <typename T>
  void Write(const std::optional<T>& value) {
    Write(value.has_value());
    if (value) Write(*value);
  }
  void Write(const std::string& text) {
    Write(text.size());
    bytes_ += text;
  }

  std::string bytes_;
};

// Past the end of the bytes it reads zeros, and is no longer ok().
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <typename... T>
  void operator()(T&... values) {
    (Read(values), ...);
  }

  bool ok() const { return ok_; }

 private:
  int64_t Number() {
    uint64_t zigzag = 0;
    for (int shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      zigzag |= static_cast<uint64_t>(byte & 0x7f) << shift;
      if (byte < 0x80) return static_cast<int64_t>((zigzag >> 1) ^ (0 - (zigzag & 1)));
    }
    ok_ = false;
    return 0;
  }
  // Every item takes a byte or more, which bounds an honest count.
  size_t Count() {
    const auto count = static_cast<size_t>(Number());
    ok_ = ok_ && count <= rest_.size();
    return ok_ ? count : 0;
  }

  template <typename T>
  void Read(T& value) {
    if constexpr (std::is_floating_point_v<T>) {
      value = std::bit_cast<double>(Number());
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      value = static_cast<T>(Number());
    } else {
      value.Transfer(*this);
    }
  }
  template <typename T>
  void Read(std::vector<T>& values) {
    values.resize(Count());
    for (T& value : values) Read(value);
  }
  template <typename T>
  void Read(std::optional<T>& value) {
    value.reset();
    if (Number() != 0) Read(value.emplace());
  }
  void Read(std::string& text) {
    text = rest_.substr(0, Count());
    rest_.remove_prefix(text.size());
  }

  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_BYTES_H_
