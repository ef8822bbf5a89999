#include "solver/propagators/edge_finding.h"

namespace takt {
namespace {

// A note holds: the task pushed or kOverload, the window's begin and end, and the begin of the
// tasks that give the new bound.
constexpr Value kOverload = -1;

}  // namespace

bool EdgeFinding::Propagate(Domains& domains, Work& work) {
  if (!view_.Refresh(domains, work)) return true;
  work.Add(3 * view_.SweepTicks());
  tree_.Clear(view_.size());
  for (int i = 0; i < view_.size(); ++i) {
    if (!view_.absent(i))
      tree_.Place(view_.leaf(i), view_.est(i), view_.length(i), !view_.present(i));
  }
  tree_.Refresh();
  const std::vector<int>& by_lct = view_.ByLct();
  for (int at = view_.size() - 1; at >= 0; --at) {
    const int j = by_lct[at];
    if (!view_.present(j)) continue;
    const Value end = view_.lct(j);
    if (tree_.End() > end) {
      const Value begin = StartOfLeaf(tree_.CriticalLeaf());
      return domains.Set(kFalse, Because(domains.Note({kOverload, begin, end, begin})));
    }
    while (tree_.GreyEnd() > end) {
      const auto [critical_leaf, grey_leaf] = tree_.CauseOfGreyEnd();
      const int i = view_.ByEst()[grey_leaf];
      if (tree_.End() > domains.Min(view_.task(i).start)) {
        const int32_t note =
            domains.Note({i, StartOfLeaf(critical_leaf), end, StartOfLeaf(tree_.CriticalLeaf())});
        if (!domains.Set(view_.task(i).start.AtLeast(tree_.End()), Because(note))) return false;
      }
      tree_.Remove(grey_leaf);
    }
    // A task that starts after all the others can end has nothing to gain.
    if (view_.ect(j) >= tree_.End() && view_.leaf(j) == tree_.CriticalLeaf()) {
      tree_.Remove(view_.leaf(j));
    } else {
      tree_.Insert(view_.leaf(j), view_.est(j), view_.length(j), true);
    }
  }
  return true;
}

void EdgeFinding::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto i = static_cast<int>(note[0]);
  const Value begin = note[1];
  const auto ends_within = [&](int j) { return past.Max(view_.task(j).end) <= note[2]; };

  const std::vector<int>& inside = view_.Select(past, i, begin, ends_within);
  Value end = begin + view_.total_length() - 1;
  if (i != kOverload) {
    const Task& task = view_.task(i);
    end += past.Min(task.length);
    out.push_back(task.start.AtLeast(begin));
    out.push_back(past.MinLit(task.length));
  }
  const auto explain = [&](const std::vector<int>& tasks, Value from) {
    for (const int j : tasks) {
      view_.ExplainWork(past, j, from, out);
      out.push_back(view_.task(j).end.AtMost(end));
    }
  };
  explain(inside, begin);
  if (i == kOverload) return;
  const std::vector<int>& before = view_.Select(past, i, note[3], ends_within);
  explain(before, lit.value + view_.task(i).start.offset - view_.total_length());
}

}  // namespace takt
