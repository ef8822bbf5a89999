#include "solver/compile/cumuls.h"

#include <utility>
#include <vector>

#include "solver/propagators/reservoir.h"
#include "solver/propagators/timetable.h"
#include "solver/propagators/timetable_edge_finding.h"

namespace takt {
namespace {

// Its cost is quadratic.
constexpr size_t kLargestForEdgeFinding = 400;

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
    encoder.engine.Add<TimetableEdgeFinding>(loads, energies, capacity);
    encoder.engine.Add<TimetableEdgeFinding>(Mirrored(loads), std::move(energies), capacity);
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
