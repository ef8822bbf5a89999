#include "client/cli/result_file.h"

#include <algorithm>
#include <iostream>
#include <limits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/text.h"
#include "client/formats/result_json.h"
#include "common/process.h"
#include "solver/model/describe.h"

namespace takt {
namespace {

// JSON has no infinity, so the greatest number stands for it.
std::string JsonNumbers(const google::protobuf::RepeatedField<double>& values) {
  constexpr double kMax = std::numeric_limits<double>::max();
  return absl::StrJoin(values, ", ", [&](std::string* out, double value) {
    *out += FormatNumber(std::clamp(value, -kMax, kMax));
  });
}

std::string ResultJson(const v1::Model& model, const v1::Result& result) {
  const v1::Job& job = result.job();
  std::string json = absl::StrCat("{\n  \"status\": \"", v1::Job::Status_Name(job.status()), "\",");
  absl::StrAppend(&json, "\n  \"objective\": [", JsonNumbers(result.solution().objective()), "],",
                  "\n  \"bound\": [", JsonNumbers(job.bound()), "],");
  if (result.has_solution()) {
    AppendSolutionJson(model, result.solution(), json);
  } else {
    json += "\n  \"intervals\": {},\n  \"integers\": {},\n  \"sequences\": {},";
  }
  const v1::SearchParameters& search = job.parameters().search();
  absl::StrAppend(&json, "\n  \"seed\": ", search.seed(), ", \"lanes\": ", search.lanes(),
                  ", \"epochs\": ", job.epochs(), ",\n  \"fingerprint\": \"", job.fingerprint(),
                  "\"\n}\n");
  return json;
}

}  // namespace

bool IsStandardOutput(const std::string& output) {
  return output.empty() || output == "-" || output == "/dev/stdout";
}

absl::Status CheckOutput(const std::string& output) {
  return IsStandardOutput(output) ? absl::OkStatus() : CheckWritable(output);
}

absl::StatusOr<ExitCode> DeliverResult(const v1::Model& model, const v1::Result& result,
                                       const std::string& output, bool summary) {
  const v1::Job& job = result.job();
  const std::string json = ResultJson(model, result);
  if (IsStandardOutput(output)) {
    std::cout << json << std::flush;
  } else if (const absl::Status written = WriteFile(output, json); !written.ok()) {
    // The search may have taken days.
    std::cout << json << std::flush;
    return absl::InternalError(
        absl::StrCat(written.message(), "; the result is on standard output"));
  } else if (summary) {
    std::cout << v1::Job::Status_Name(job.status())
              << DescribeValues(result.solution().objective(), job.bound()) << '\n'
              << std::flush;
  }
  if (job.state() == v1::Job::FAILED) return absl::InternalError("the job failed: " + job.error());
  if (result.has_solution()) return kExitDone;
  return job.status() == v1::Job::INFEASIBLE ? kExitInfeasible : kExitNoSolution;
}

}  // namespace takt
