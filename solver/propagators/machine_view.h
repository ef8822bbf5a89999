// What the rules for one machine share: a snapshot of its tasks' bounds, kept in sorted orders,
// and the explanation of "these tasks keep the machine busy".

#ifndef TAKT_SOLVER_PROPAGATORS_MACHINE_VIEW_H_
#define TAKT_SOLVER_PROPAGATORS_MACHINE_VIEW_H_

#include <vector>

#include "solver/base/nearly_sorted.h"
#include "solver/propagators/task.h"

namespace takt {

class MachineView {
 public:
  explicit MachineView(std::vector<Task> tasks);

  void Subscribe(Subscriptions& subscriptions) const;

  // Reads the bounds and sorts by earliest start. False if fewer than two tasks are left.
  bool Refresh(const Domains& domains, Work& work);

  int size() const { return static_cast<int>(tasks_.size()); }
  const Task& task(int i) const { return tasks_[i]; }
  bool present(int i) const { return status_[i] == kPresent; }
  bool absent(int i) const { return status_[i] == kAbsent; }
  Value est(int i) const { return est_[i]; }
  Value ect(int i) const { return ect_[i]; }
  Value lst(int i) const { return lst_[i]; }
  Value lct(int i) const { return lct_[i]; }
  Value length(int i) const { return length_[i]; }

  // The position of a task in ByEst.
  int leaf(int i) const { return leaf_[i]; }
  const std::vector<int>& ByEst() const { return by_est_; }
  const std::vector<int>& ByEct() { return Sorted(by_ect_, ect_); }
  const std::vector<int>& ByLst() { return Sorted(by_lst_, lst_); }
  const std::vector<int>& ByLct() { return Sorted(by_lct_, lct_); }
  // The ticks of one tree update for each task.
  int64_t SweepTicks() const;

  // The present tasks but `except` that start from `from` on in `past` and pass `test`.
  // Their lengths add up to total_length(). Valid until the next call.
  template <typename Test>
  const std::vector<int>& Select(const Past& past, int except, Value from, Test test) {
    selected_.clear();
    total_length_ = 0;
    for (int j = 0; j < size() && total_length_ <= 2 * kBeyondTime; ++j) {
      const Task& other = tasks_[j];
      if (j == except || past.Min(other.start) < from || !test(j)) continue;
      if (!past.IsTrue(other.presence)) continue;
      selected_.push_back(j);
      total_length_ += past.Min(other.length);
    }
    return selected_;
  }
  Value total_length() const { return total_length_; }

  // Appends that task `j` is present with its least length, from `from` on.
  void ExplainWork(const Past& past, int j, Value from, std::vector<Lit>& out) const {
    const Task& other = tasks_[j];
    out.push_back(other.start.AtLeast(from));
    if (!other.length.IsConstant()) out.push_back(past.MinLit(other.length));
    if (other.presence != kTrue) out.push_back(other.presence);
  }

 private:
  enum Status : uint8_t { kPresent, kOptional, kAbsent };

  static const std::vector<int>& Sorted(std::vector<int>& order, const std::vector<Value>& keys) {
    SortNearlySorted(order, keys);
    return order;
  }

  std::vector<Task> tasks_;
  std::vector<Status> status_;
  std::vector<Value> est_, ect_, lst_, lct_, length_;
  std::vector<int> by_est_, by_ect_, by_lst_, by_lct_, leaf_;
  std::vector<int> selected_;
  Value total_length_ = 0;
};

}  // namespace takt

#endif  // TAKT_SOLVER_PROPAGATORS_MACHINE_VIEW_H_
