// The merge of a job that lists all solutions.

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "daemon/core/job.h"

namespace takt {
namespace {

// The memory in which the merge remembers one solution.
constexpr int64_t kBytesPerKey = 32;

}  // namespace

absl::Status Job::RecallListed() {
  enumeration_ = std::make_unique<EnumerationMerge>(
      *model_, record_.job().parameters().search().enumeration());
  for (int64_t seen = 0; seen < record_.job().solutions();) {
    TAKT_TRY_ASSIGN(const v1::SolutionList list, context_.store.ReadListed(record_.number(), seen));
    enumeration_->Remember(list);
    seen += list.solutions_size();
  }
  return absl::OkStatus();
}

absl::Status Job::MergeListed(const std::vector<const HashedReport*>& reports) {
  if (record_.listed_bytes() + kBytesPerKey * record_.job().solutions() >
      context_.options.max_enumeration_bytes) {
    Fail(absl::StrCat("its solutions take more than the limit of ",
                      context_.options.max_enumeration_bytes,
                      " bytes (taktd --max-enumeration-size)"));
    return absl::OkStatus();
  }
  const MergeResult result =
      enumeration_->Merge(record_.merge(), reports, record_.earlier_epochs() > 0);
  if (result.rejection) {
    Reject(result.rejection->lane, 0, result.rejection->reason, false);
    return absl::OkStatus();
  }
  const v1::SolutionList& listed = result.outcome.listed;
  // If the commit fails the job is evicted, and this is forgotten again.
  enumeration_->Remember(listed);
  return CommitEpoch(result.outcome,
                     listed.solutions().empty() ? v1::Solution() : *listed.solutions().rbegin(),
                     "enumeration");
}

}  // namespace takt
