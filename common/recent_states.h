// The shared states that a worker keeps for a job: the last few that it was sent.
//
// The coordinator keeps a twin with no values for each worker, and so knows what it need not send.

#ifndef TAKT_COMMON_RECENT_STATES_H_
#define TAKT_COMMON_RECENT_STATES_H_

#include <cstdint>
#include <deque>
#include <utility>
#include <variant>

namespace takt {

template <typename Value = std::monostate>
class RecentStates {
 public:
  const Value* Find(int64_t epoch) const {
    for (const auto& [key, value] : entries_) {
      if (key == epoch) return &value;
    }
    return nullptr;
  }

  // `epoch` must not be among those kept.
  void Add(int64_t epoch, Value value = {}) {
    if (entries_.size() == kCapacity) entries_.pop_front();
    entries_.emplace_back(epoch, std::move(value));
  }

 private:
  static constexpr size_t kCapacity = 4;
  std::deque<std::pair<int64_t, Value>> entries_;
};

}  // namespace takt

#endif  // TAKT_COMMON_RECENT_STATES_H_
