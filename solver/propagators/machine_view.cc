#include "solver/propagators/machine_view.h"

#include <bit>
#include <numeric>
#include <utility>

namespace takt {

MachineView::MachineView(std::vector<Task> tasks)
    : tasks_(std::move(tasks)), status_(tasks_.size()), leaf_(tasks_.size()) {
  for (auto* bounds : {&est_, &ect_, &lst_, &lct_, &length_}) bounds->resize(tasks_.size());
  std::iota(leaf_.begin(), leaf_.end(), 0);
  by_est_ = by_ect_ = by_lst_ = by_lct_ = leaf_;
}

void MachineView::Subscribe(Subscriptions& subscriptions) const {
  for (const Task& task : tasks_) task.Subscribe(subscriptions);
}

bool MachineView::Refresh(const Domains& domains, Work& work) {
  work.Add(10 * size());
  int left = 0;
  for (int i = 0; i < size(); ++i) {
    const Task& task = tasks_[i];
    if (domains.IsFalse(task.presence)) {
      status_[i] = kAbsent;
      continue;
    }
    ++left;
    status_[i] = domains.IsTrue(task.presence) ? kPresent : kOptional;
    est_[i] = domains.Min(task.start);
    ect_[i] = domains.Min(task.end);
    lst_[i] = domains.Max(task.start);
    lct_[i] = domains.Max(task.end);
    length_[i] = domains.Min(task.length);
  }
  SortNearlySorted(by_est_, est_);
  for (int position = 0; position < size(); ++position) leaf_[by_est_[position]] = position;
  return left >= 2;
}

int64_t MachineView::SweepTicks() const {
  return 3 * std::ssize(tasks_) * static_cast<int64_t>(std::bit_width(tasks_.size()));
}

}  // namespace takt
