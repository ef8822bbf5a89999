// The commands that only read and write files.

#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/solve_flags.h"
#include "client/cli/text.h"
#include "client/formats/result_json.h"
#include "common/status_macros.h"
#include "solver/model/checker.h"

namespace takt {

Action DeclareCheck(Flags& flags) {
  const auto input = std::make_shared<ModelFlags>();
  const auto result = std::make_shared<std::string>();
  input->Declare(flags);
  flags.Text("RESULT", *result, "", "The result file");
  return [=]() -> absl::StatusOr<ExitCode> {
    TAKT_TRY_ASSIGN(const v1::Model model, ReadModelFile(input->path, input->format));
    TAKT_TRY_ASSIGN(const v1::Solution solution, ReadSolutionFile(model, *result));
    if (const absl::Status status = CheckSolution(model, solution); !status.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(*result, ": not a solution: ", status.message()));
    }
    std::cout << "valid" << DescribeValues(solution.objective(), {}) << '\n';
    Exit(kExitDone);
  };
}

Action DeclareConvert(Flags& flags) {
  const auto input = std::make_shared<ModelFlags>();
  const auto output = std::make_shared<std::string>();
  input->Declare(flags);
  flags.RequiredText("--output", *output, "MODEL.{cpo,json,pb}", "Its ending chooses the format");
  return [=]() -> absl::StatusOr<ExitCode> {
    TAKT_TRY_ASSIGN(const v1::Model model, ReadModelFile(input->path, input->format));
    TAKT_TRY(WriteModelFile(model, *output));
    Exit(kExitDone);
  };
}

}  // namespace takt
