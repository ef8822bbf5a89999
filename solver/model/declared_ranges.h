// What the declaration of an interval says of it, if it is present.

#ifndef TAKT_SOLVER_MODEL_DECLARED_RANGES_H_
#define TAKT_SOLVER_MODEL_DECLARED_RANGES_H_

#include <algorithm>

#include "solver/base/limits.h"
#include "solver/base/range.h"
#include "takt/v1/model.pb.h"

namespace takt {

// Each range is narrowed by the others. An intensity counts only as keeping size <= length.
struct DeclaredRanges {
  explicit DeclaredRanges(const v1::IntervalVariable& v)
      : start{v.start_min(), v.has_start_max() ? v.start_max() : kIntervalMax},
        end{v.end_min(), v.has_end_max() ? v.end_max() : kIntervalMax},
        length{std::max(v.length_min(), v.size_min()),
               v.has_length_max() ? v.length_max() : kIntervalMax},
        size{v.size_min(), v.has_size_max() ? v.size_max() : kIntervalMax} {
    if (!v.has_intensity()) length.max = std::min(length.max, size.max);
    length = {std::max(length.min, end.min - start.max), std::min(length.max, end.max - start.min)};
    start = {std::max(start.min, end.min - length.max), std::min(start.max, end.max - length.min)};
    end = {std::max(end.min, start.min + length.min), std::min(end.max, start.max + length.max)};
    size = {v.has_intensity() ? size.min : length.min, std::min(size.max, length.max)};
  }

  bool IsEmpty() const {
    return start.min > start.max || end.min > end.max || length.min > length.max ||
           size.min > size.max;
  }

  Range start;
  Range end;
  Range length;
  Range size;
};

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_DECLARED_RANGES_H_
