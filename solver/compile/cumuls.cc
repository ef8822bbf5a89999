#include "solver/compile/cumuls.h"

#include <utility>
#include <vector>

#include "solver/propagators/reservoir.h"
#include "solver/propagators/timetable.h"

namespace takt {
namespace {

void EncodeResource(Encoder& encoder, const Resource& resource) {
  const Term capacity = encoder.TermOf(resource.capacity);
  encoder.engine.AddFact(capacity.AtLeast(0));
  std::vector<Load> loads;
  for (const Resource::Use& use : resource.uses) {
    const Task task = encoder.TaskOf(use.extent);
    if (task.presence == kFalse || encoder.domains.Max(task.length) == 0) continue;
    loads.push_back({task, encoder.TermOf(use.height)});
    encoder.BranchOn(task);
  }
  if (loads.empty()) return;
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
