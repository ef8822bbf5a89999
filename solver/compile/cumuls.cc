#include "solver/compile/cumuls.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "solver/propagators/reservoir.h"
#include "solver/propagators/timetable.h"
#include "solver/propagators/timetable_edge_finding.h"

namespace takt {
namespace {

// Its cost is quadratic.
constexpr size_t kLargestForEdgeFinding = 400;

// Cuts uses with no start or no end down to the times of the others, or their energy would
// overflow.
std::vector<Load> WithinReach(std::vector<Load> loads, const Domains& domains) {
  const auto is_fixed = [](const Task& task) {
    return task.start.IsConstant() && task.end.IsConstant();
  };
  Range reach = Range::Empty();
  for (const auto& [task, height] : loads) {
    if (!is_fixed(task)) reach = reach.Hull({domains.Min(task.start), domains.Max(task.end)});
  }
  if (reach.empty()) return loads;
  for (auto& [task, height] : loads) {
    if (!is_fixed(task) || (task.start.offset > -kBeyondTime && task.end.offset < kBeyondTime))
      continue;
    const Value start = std::clamp(task.start.offset, reach.min, reach.max);
    const Value end = std::clamp(task.end.offset, reach.min, reach.max);
    task = {Term::Constant(start), Term::Constant(end), Term::Constant(end - start)};
  }
  return loads;
}

void EncodeResource(Encoder& encoder, const Resource& resource) {
  const Term capacity = encoder.TermOf(resource.capacity);
  encoder.engine.AddFact(capacity.AtLeast(0));
  std::vector<Load> loads;
  std::vector<Term> energies;
  bool has_energies = false;
  for (const Resource::Use& use : resource.uses) {
    const Task task = encoder.TaskOf(use.extent);
    if (task.presence == kFalse || encoder.domains.Max(task.length) == 0) continue;
    loads.push_back({task, encoder.TermOf(use.height)});
    energies.push_back(encoder.TermOf(Amount{0, use.energy_node}));
    has_energies = has_energies || use.energy_node != kNone;
    encoder.BranchOn(task);
  }
  if (loads.empty()) return;
  if (encoder.options.inference.timetable_edge_finding.value_or(has_energies) &&
      loads.size() <= kLargestForEdgeFinding) {
    const std::vector<Load> finite = WithinReach(loads, encoder.domains);
    encoder.engine.Add<TimetableEdgeFinding>(finite, energies, capacity);
    encoder.engine.Add<TimetableEdgeFinding>(Mirrored(finite), std::move(energies), capacity);
  }
  encoder.engine.Add<Timetable>(std::move(loads), capacity, encoder.domains);
}

void EncodeStock(Encoder& encoder, const Stock& stock) {
  std::vector<Load> additions;
  std::vector<Load> subtractions;
  std::vector<Load> windows;
  for (const Stock::Change& change : stock.changes) {
    Task task = encoder.TaskOf(change.extent);
    if (task.presence == kFalse) continue;
    encoder.BranchOn(task);
    if (change.from) {
      task = {encoder.TermOf(*change.from),
              encoder.NewTerm({kBeyondTime, kBeyondTime}, task.presence), Term::Constant(1),
              task.presence};
    }
    (change.negative ? subtractions : additions).push_back({task, encoder.TermOf(change.height)});
  }
  for (const Stock::Limit& limit : stock.limits) {
    const Task task = encoder.TaskOf(limit.window);
    if (task.presence == kFalse) continue;
    encoder.BranchOn(task);
    windows.push_back({task, encoder.TermOf(limit.max)});
  }
  encoder.engine.Add<Reservoir>(std::move(additions), std::move(subtractions), std::move(windows));
}

}  // namespace

void EncodeCumuls(Encoder& encoder) {
  for (const Resource& resource : encoder.problem.resources) EncodeResource(encoder, resource);
  for (const Stock& stock : encoder.problem.stocks) EncodeStock(encoder, stock);
}

}  // namespace takt
