// When a job is to stop.

#ifndef TAKT_DAEMON_CORE_STOP_RULES_H_
#define TAKT_DAEMON_CORE_STOP_RULES_H_

#include "absl/status/status.h"
#include "takt/v1/store.pb.h"

namespace takt {

// `levels` is the number of levels of the model's objective.
absl::Status ValidateLimits(const v1::Limits& limits, int levels);

// The reason to stop now, or STOP_REASON_UNSPECIFIED. Reasons that do not depend on time come
// first, so that a replay gives the same one.
v1::Job::StopReason ReasonToStop(const v1::JobRecord& record, double running_seconds);

// As in "the time limit is reached".
const char* DescribeStop(v1::Job::StopReason reason);

}  // namespace takt

#endif  // TAKT_DAEMON_CORE_STOP_RULES_H_
