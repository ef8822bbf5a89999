// One question about a model, worked on in slices.

#ifndef TAKT_SOLVER_EXPLAIN_INQUIRY_H_
#define TAKT_SOLVER_EXPLAIN_INQUIRY_H_

#include <atomic>
#include <cstdint>
#include <vector>

namespace takt {

enum class Feasibility : uint8_t { kUnknown, kFeasible, kInfeasible };

struct Answer {
  Feasibility verdict = Feasibility::kUnknown;
  int64_t ticks = 0;
  std::vector<int32_t> core;  // Of a CoreSearch: positions among its assumptions.

  void Transfer(auto& archive) { archive(verdict, ticks, core); }
};

class Inquiry {
 public:
  virtual ~Inquiry() = default;

  // Works for about `ticks`, or until there is a verdict.
  virtual void Run(int64_t ticks, const std::atomic<bool>& stop) = 0;
  // So far.
  virtual Answer answer() const = 0;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_INQUIRY_H_
