#include "solver/propagators/detectable_precedences.h"

#include <algorithm>

namespace takt {

// A note holds: the task pushed, the begin of its predecessors, and its earliest end.
bool DetectablePrecedences::Propagate(Domains& domains, Work& work) {
  if (!view_.Refresh(domains, work)) return true;
  work.Add(view_.SweepTicks());
  tree_.Clear(view_.size());
  const std::vector<int>& by_lst = view_.ByLst();
  size_t next = 0;
  for (const int i : view_.ByEct()) {
    if (view_.absent(i)) continue;
    for (; next < by_lst.size(); ++next) {
      const int j = by_lst[next];
      if (!view_.present(j)) continue;
      if (view_.lst(j) >= view_.ect(i)) break;
      tree_.Insert(view_.leaf(j), view_.est(j), view_.length(j));
    }
    if (tree_.End() <= view_.est(i)) continue;
    const bool inside = view_.present(i) && view_.lst(i) < view_.ect(i);
    if (inside) tree_.Remove(view_.leaf(i));
    if (tree_.End() > view_.est(i)) {
      const Value begin = view_.est(view_.ByEst()[tree_.CriticalLeaf()]);
      const Reason reason = Because(domains.Note({i, begin, view_.ect(i)}));
      if (!domains.Set(view_.task(i).start.AtLeast(tree_.End()), reason)) return false;
    }
    if (inside) tree_.Insert(view_.leaf(i), view_.est(i), view_.length(i));
  }
  return true;
}

void DetectablePrecedences::Explain(Lit lit, int32_t payload, const Past& past,
                                    std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto i = static_cast<int>(note[0]);
  const auto precedes = [&](int j) { return past.Max(view_.task(j).start) < note[2]; };
  const std::vector<int>& before = view_.Select(past, i, note[1], precedes);
  const Value from = lit.value + view_.task(i).start.offset - view_.total_length();
  Value latest = -kBeyondTime;
  for (const int j : before) latest = std::max(latest, past.Max(view_.task(j).start));
  for (const int j : before) {
    view_.ExplainWork(past, j, from, out);
    out.push_back(view_.task(j).start.AtMost(latest));
  }
  out.push_back(view_.task(i).end.AtLeast(latest + 1));
}

}  // namespace takt
