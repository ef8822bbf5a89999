#include "solver/local/dispatch.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

namespace takt {
namespace {

class Dispatcher {
 public:
  Dispatcher(const Project& project, Direction direction, const std::vector<int64_t>& priorities)
      : project_(project),
        direction_(direction),
        priorities_(priorities),
        machines_(project.setup_of.size()),
        missing_(project.size()) {
    plan_.modes.resize(project.size());
    plan_.makespan = kLongAgo;
    int64_t origin = 0;
    for (const auto& activity : project.activities) {
      if (activity.margin[direction] != kLongAgo)
        origin = std::min(origin, activity.margin[direction]);
    }
    for (int i = 0; i < project.size(); ++i) {
      plan_.starts.push_back(std::max(origin, project.activities[i].margin[direction]));
      missing_[i] = static_cast<int>(project.earlier[direction][i].size());
      if (missing_[i] == 0) events_.emplace(plan_.starts[i], kReady, i);
    }
  }

  Plan Run(const Work& work) {
    while (!events_.empty() && !work.Stopped()) {
      const auto [time, kind, what] = events_.top();
      events_.pop();
      kind == kReady ? Enqueue(what, time) : Serve(what, time);
    }
    return std::move(plan_);
  }

 private:
  // At one time, operations arrive before machines choose.
  enum Kind : uint8_t { kReady, kFree };
  using Event = std::tuple<int64_t, Kind, int>;
  struct Machine {
    std::priority_queue<std::pair<int64_t, int>> waiting;
    int64_t free_at = kLongAgo;
    int64_t queued_work = 0;
    int last_type = kNone;
  };

  void Enqueue(int i, int64_t time) {
    const Project::Activity& activity = project_.activities[i];
    std::pair<int64_t, int> best = {INT64_MAX, 0};
    for (int index = activity.first_mode; index < activity.end_mode; ++index) {
      const Project::Mode& mode = project_.modes[index];
      const int64_t start = mode.machine == kNone
                                ? time
                                : std::max(time, machines_[mode.machine].free_at) +
                                      machines_[mode.machine].queued_work;
      best = std::min(best, {start + 2 * mode.duration, index});
    }
    const Project::Mode& mode = project_.modes[plan_.modes[i] = best.second];
    if (mode.machine == kNone) {
      Start(i, time);
      return;
    }
    Machine& machine = machines_[mode.machine];
    if (machine.waiting.empty())
      events_.emplace(std::max(time, machine.free_at), kFree, mode.machine);
    machine.waiting.emplace(priorities_[i], i);
    machine.queued_work += mode.duration;
  }

  void Serve(int index, int64_t time) {
    Machine& machine = machines_[index];
    const int i = machine.waiting.top().second;
    machine.waiting.pop();
    const Project::Mode& mode = project_.modes[plan_.modes[i]];
    if (machine.last_type != kNone) {
      const auto [from, to] = direction_ == kForward ? std::pair(machine.last_type, mode.type)
                                                     : std::pair(mode.type, machine.last_type);
      time = std::max(time, machine.free_at + project_.Setup(index, from, to));
    }
    machine.last_type = mode.type;
    machine.free_at = Start(i, time);
    machine.queued_work -= mode.duration;
    if (!machine.waiting.empty()) events_.emplace(machine.free_at, kFree, index);
  }

  // Returns the end. Backwards the dates are not known, so calendars are left out.
  int64_t Start(int i, int64_t time) {
    const int mode = plan_.modes[i];
    const auto [start, end] = direction_ == kForward
                                  ? project_.Place(kForward, mode, time)
                                  : Placement{time, time + project_.modes[mode].duration};
    plan_.starts[i] = start;
    plan_.makespan =
        std::max(plan_.makespan, end + project_.activities[i].margin[Opposite(direction_)]);
    for (const auto [next, lag] : project_.earlier[Opposite(direction_)][i]) {
      plan_.starts[next] = std::max(plan_.starts[next], end + lag);
      if (--missing_[next] == 0) events_.emplace(plan_.starts[next], kReady, next);
    }
    return end;
  }

  const Project& project_;
  Direction direction_;
  const std::vector<int64_t>& priorities_;
  std::vector<Machine> machines_;
  std::vector<int> missing_;  // Predecessors that have not started.
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  Plan plan_;
};

}  // namespace

Plan Dispatch(const Project& project, Direction direction, const std::vector<int64_t>& priorities,
              Work& work) {
  work.Add(250 * int64_t{project.size()} + 5 * std::ssize(project.modes));
  return Dispatcher(project, direction, priorities).Run(work);
}

}  // namespace takt
