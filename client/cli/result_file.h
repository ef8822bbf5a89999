// The result file, and the exit status that goes with it.

#ifndef TAKT_CLIENT_CLI_RESULT_FILE_H_
#define TAKT_CLIENT_CLI_RESULT_FILE_H_

#include <string>

#include "absl/status/statusor.h"
#include "common/flags.h"
#include "takt/v1/service.pb.h"

namespace takt {

// Whether `output` is empty or "-".
bool IsStandardOutput(const std::string& output);

// Fails now, rather than after a long search, if `output` cannot be written.
absl::Status CheckOutput(const std::string& output);

// Writes the result file and, with `summary`, one line about it to standard output if the file
// goes elsewhere. A job that has failed is an error, but its best solution is written all the same.
absl::StatusOr<ExitCode> DeliverResult(const v1::Model& model, const v1::Result& result,
                                       const std::string& output, bool summary = true);

}  // namespace takt

#endif  // TAKT_CLIENT_CLI_RESULT_FILE_H_
