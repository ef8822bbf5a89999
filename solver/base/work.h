// The solver's only measure of time: a count of the work done, never a clock.

#ifndef TAKT_SOLVER_BASE_WORK_H_
#define TAKT_SOLVER_BASE_WORK_H_

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace takt {

// A tick is calibrated to about a nanosecond of a current processor.
class Work {
 public:
  explicit Work(const std::atomic<bool>* stop = nullptr) : stop_(stop) {}

  void Add(int64_t ticks) { ticks_ += ticks; }
  int64_t ticks() const { return ticks_; }

  // Allows `ticks` more from now.
  void Allow(int64_t ticks) { limit_ = ticks_ + ticks; }
  int64_t left() const { return limit_ - ticks_; }
  // For a caller with nothing to do: its turn ends, and counts in full.
  void SpendAll() { ticks_ = std::max(ticks_, limit_); }

  // The result is no longer wanted. Whatever is computed from here on is thrown away, so
  // acting on this cannot harm reproducibility.
  bool Stopped() const { return stop_ != nullptr && stop_->load(std::memory_order_relaxed); }
  void set_stop(const std::atomic<bool>* stop) { stop_ = stop; }

  // It is time to return to the caller.
  bool Spent() const { return ticks_ >= limit_ || Stopped(); }

  void Transfer(auto& archive) { archive(ticks_); }

 private:
  friend class Allowance;

  int64_t ticks_ = 0;
  int64_t limit_ = INT64_MAX;
  const std::atomic<bool>* stop_;
};

// Allows exactly `ticks` while it lives, whatever was allowed before.
class Allowance {
 public:
  Allowance(Work& work, int64_t ticks) : work_(work), outer_limit_(work.limit_) {
    work.Allow(ticks);
  }
  ~Allowance() { work_.limit_ = outer_limit_; }
  Allowance(const Allowance&) = delete;
  Allowance& operator=(const Allowance&) = delete;

 private:
  Work& work_;
  int64_t outer_limit_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_WORK_H_
