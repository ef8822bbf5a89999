// The checks on a submission. They touch no shared state, so a large model holds up nobody.

#ifndef TAKT_DAEMON_CORE_ADMISSION_H_
#define TAKT_DAEMON_CORE_ADMISSION_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "daemon/core/options.h"
#include "takt/v1/service.pb.h"

namespace takt {

// A valid submission.
struct Submission {
  std::string request_id;
  uint64_t request_hash = 0;
  std::shared_ptr<const v1::Model> model;
  std::string_view encoded_model;  // In the request, or in `storage`.
  std::shared_ptr<const std::string> storage;
  uint64_t model_hash = 0;
  v1::JobParameters parameters;
  std::optional<v1::Solution> start;  // Checked.

  // For the caller to fill in.
  std::string id;
  int64_t submit_time = 0;
  double admission_seconds = 0;  // They count as running time.
};

// `request` must outlive the result.
absl::StatusOr<Submission> Admit(const v1::SubmitRequest& request,
                                 const CoordinatorOptions& options);

}  // namespace takt

#endif  // TAKT_DAEMON_CORE_ADMISSION_H_
