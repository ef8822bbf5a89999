// takt: the command-line client.

#include <grpc/support/log.h>

#include <array>
#include <new>
#include <utility>
#include <vector>

#include "client/cli/command.h"

namespace takt {
namespace {

struct Command {
  const char* name;
  const char* description;
  Action (*declare)(Flags&);
};

constexpr std::array kCommands = {
    Command{"solve", "Solve a model on this machine", DeclareSolve},
    Command{"check", "Verify a solution against its model", DeclareCheck},
    Command{"convert", "Write a model in another format", DeclareConvert},
    Command{"submit", "Give a model to a coordinator, and print the job's id", DeclareSubmit},
    Command{"watch", "Print a job's events until it ends", DeclareWatch},
    Command{"status", "Show a job as it stands", DeclareStatus},
    Command{"result", "Write a job's best solution", DeclareResult},
    Command{"pause", "Take a job off its workers", DeclarePause},
    Command{"resume", "Let a paused or stopped job go on, with new limits if given", DeclareResume},
    Command{"cancel", "Stop a job, and keep its result", DeclareCancel},
    Command{"delete", "Stop a job, and remove all of it", DeclareDelete},
    Command{"inject", "Offer a solution to a job", DeclareInject},
    Command{"list", "List the jobs", DeclareList},
    Command{"workers", "List the connected workers", DeclareWorkers},
};

int Main(int argc, char** argv) {
  // What matters of gRPC's own messages is also in the status of the call that failed.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  Flags program("takt", "Takt: a constraint-programming solver that runs as a service.");
  std::vector<std::pair<Flags, Action>> actions;
  for (const Command& command : kCommands) {
    Flags flags = program.AddCommand(command.name, command.description);
    actions.emplace_back(flags, command.declare(flags));
  }
  if (const std::optional<int> exit = program.Parse(argc, argv)) return *exit;
  try {
    for (const auto& [flags, action] : actions) {
      if (flags.chosen()) Exit(action());
    }
  } catch (const std::bad_alloc&) {
    Exit(absl::InternalError("out of memory"));
  }
  return kExitBadInput;
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) { return takt::Main(argc, argv); }
