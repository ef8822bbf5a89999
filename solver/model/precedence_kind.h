// What the kind of a precedence says. The checker reads kinds in its own way.

#ifndef TAKT_SOLVER_MODEL_PRECEDENCE_KIND_H_
#define TAKT_SOLVER_MODEL_PRECEDENCE_KIND_H_

#include "takt/v1/model.pb.h"

namespace takt {

// The kinds stand in the order end-start, end-end, start-start, start-end, and then again.
inline bool IsFromEnd(const v1::Precedence& rule) { return rule.kind() % 4 < 2; }
inline bool IsToEnd(const v1::Precedence& rule) { return rule.kind() % 2 == 1; }
inline bool IsExact(const v1::Precedence& rule) {
  return rule.kind() >= v1::Precedence::END_AT_START;
}

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_PRECEDENCE_KIND_H_
