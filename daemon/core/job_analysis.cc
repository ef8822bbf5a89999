// What is special to a job that analyses its model.

#include "common/status_macros.h"
#include "daemon/core/job.h"
#include "solver/model/findings.h"

namespace takt {

absl::StatusOr<v1::Analysis> Job::Findings() const {
  v1::Analysis analysis = record_.merge().analysis();
  if (!analysis.has_conflict()) return analysis;
  TAKT_TRY_ASSIGN(const std::shared_ptr<const v1::Model> model, LoadModel());
  PutIntoWords(*model, *analysis.mutable_conflict());
  return analysis;
}

}  // namespace takt
