#include "solver/propagators/not_last.h"

namespace takt {

// A note holds: the task bounded, the begin of the others, and their latest start.
bool NotLast::Propagate(Domains& domains, Work& work) {
  if (!view_.Refresh(domains, work)) return true;
  work.Add(view_.SweepTicks());
  tree_.Clear(view_.size());
  const std::vector<int>& by_lst = view_.ByLst();
  size_t next = 0;
  int last = -1;
  int last_but_one = -1;
  for (const int i : view_.ByLct()) {
    if (view_.absent(i)) continue;
    for (; next < by_lst.size(); ++next) {
      const int j = by_lst[next];
      if (!view_.present(j)) continue;
      if (view_.lst(j) >= view_.lct(i)) break;
      tree_.Insert(view_.leaf(j), view_.est(j), view_.length(j));
      last_but_one = std::exchange(last, j);
    }
    if (tree_.End() <= view_.lst(i)) continue;
    const bool inside = view_.present(i) && view_.lst(i) < view_.lct(i);
    if (inside) tree_.Remove(view_.leaf(i));
    if (tree_.End() > view_.lst(i)) {
      const Value begin = view_.est(view_.ByEst()[tree_.CriticalLeaf()]);
      const Value latest = view_.lst(last == i ? last_but_one : last);
      const Reason reason = Because(domains.Note({i, begin, latest}));
      if (!domains.Set(view_.task(i).end.AtMost(latest), reason)) return false;
    }
    if (inside) tree_.Insert(view_.leaf(i), view_.est(i), view_.length(i));
  }
  return true;
}

void NotLast::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto i = static_cast<int>(note[0]);
  const Value latest = view_.task(i).end.offset - lit.value;
  const auto starts_by = [&](int j) { return past.Max(view_.task(j).start) <= note[2]; };
  for (const int j : view_.Select(past, i, note[1], starts_by)) {
    view_.ExplainWork(past, j, note[1], out);
    out.push_back(view_.task(j).start.AtMost(latest));
  }
  out.push_back(view_.task(i).start.AtMost(note[1] + view_.total_length() - 1));
}

}  // namespace takt
