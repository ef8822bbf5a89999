// fzn-takt: the FlatZinc front end, which MiniZinc runs.

#include <cstdlib>
#include <iostream>
#include <new>

#include "client/minizinc/session.h"
#include "common/endpoint.h"

namespace takt {
namespace {

int Main(int argc, char** argv) {
  SilenceGrpc();
  Flags program("fzn-takt", "Solves a FlatZinc model with Takt. MiniZinc runs it for you.");
  FznFlags flags;
  flags.Declare(program);
  program.Examples("minizinc --solver takt model.mzn data.dzn\nfzn-takt -i -t 20000 model.fzn");
  if (const std::optional<int> exit = program.Parse(argc, argv)) return *exit;
  absl::Status status;
  try {
    status = AnswerFlatZinc(flags);
  } catch (const std::bad_alloc&) {
    status = absl::InternalError("out of memory");
  }
  if (status.ok()) std::_Exit(kExitDone);
  std::cerr << "fzn-takt: " << status.message() << '\n';
  std::cout << "=====ERROR=====\n" << std::flush;
  std::_Exit(absl::IsInvalidArgument(status) ? kExitBadInput : kExitFailure);
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) { return takt::Main(argc, argv); }
