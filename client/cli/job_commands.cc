// The commands that talk to a coordinator.

#include <iostream>
#include <limits>
#include <memory>

#include "client/api/client.h"
#include "client/cli/command.h"
#include "client/cli/result_file.h"
#include "client/cli/solve_flags.h"
#include "client/cli/text.h"
#include "client/formats/result_json.h"
#include "common/status_macros.h"

namespace takt {
namespace {

using Outcome = absl::StatusOr<ExitCode>;

constexpr int64_t kMaxCount = std::numeric_limits<int64_t>::max();

// The flags of every command here.
struct Remote {
  enum Scope { kCoordinator, kOneJob };

  Remote(Flags& flags, Scope scope) {
    if (scope == kOneJob) flags.Text("ID", id, "", "The job");
    flags.Text("--server", endpoint.address, "HOST:PORT", "The coordinator", "TAKT_SERVER");
    AddCredentialFlags(flags, endpoint);
    flags.Switch("--json", json, "Print JSON");
  }

  // A command that waits for a job sits out any outage, once it has been through.
  absl::StatusOr<Client> Connect(bool waits = false) const {
    RetryPolicy retries;
    if (!waits) retries.later_seconds = retries.first_seconds;
    retries.on_outage = [](const absl::Status& status) {
      std::cerr << "takt: " << status.message() << "; trying again\n";
    };
    return Client::Open(endpoint, retries);
  }

  template <typename Message>
  Outcome Print(const absl::StatusOr<Message>& message,
                std::string (*describe)(const Message&)) const {
    if (!message.ok()) return message.status();
    std::cout << (json ? JsonLine(*message) : describe(*message));
    return kExitDone;
  }

  std::string id;
  Endpoint endpoint;
  bool json = false;
};

Action DeclareJobCall(Flags& flags,
                      absl::StatusOr<v1::Job> (Client::*call)(const std::string&) const) {
  return [call, remote = std::make_shared<Remote>(flags, Remote::kOneJob)]() -> Outcome {
    TAKT_TRY_ASSIGN(const Client client, remote->Connect());
    return remote->Print((client.*call)(remote->id), DescribeJob);
  };
}

}  // namespace

Action DeclareSubmit(Flags& flags) {
  struct Own {
    SolveFlags solve;
    std::string request_id;
    int priority = 0;
    double share = 1;
  };
  const auto own = std::make_shared<Own>();
  own->solve.Declare(flags);
  flags.Text("--request-id", own->request_id, "TEXT", "Submitting again with it makes no new job");
  flags.Number("--priority", own->priority, std::numeric_limits<int>::min(),
               std::numeric_limits<int>::max(), "Higher goes first");
  flags.Number("--share", own->share, 0.001, 1000.0, "Its weight among jobs of equal priority");
  return [own, remote = std::make_shared<Remote>(flags, Remote::kCoordinator)]() -> Outcome {
    const std::string& output = own->solve.output;
    TAKT_TRY(CheckOutput(output));
    TAKT_TRY_ASSIGN(const Client client, remote->Connect(/*waits=*/!output.empty()));
    TAKT_TRY_ASSIGN(ModelFile file, own->solve.ReadModel());
    TAKT_TRY_ASSIGN(v1::SubmitRequest request, own->solve.MakeRequest(file));
    request.set_request_id(own->request_id);
    request.mutable_parameters()->set_priority(own->priority);
    request.mutable_parameters()->set_share(own->share);
    TAKT_TRY_ASSIGN(const v1::Job job, client.Submit(std::move(request)));
    std::cout << (remote->json ? JsonLine(job) : job.id() + "\n") << std::flush;
    if (output.empty()) Exit(kExitDone);

    History history;
    TAKT_TRY(client.Watch(job.id(), [&](const v1::Event& event) {
      Record(event, history);
      if (!own->solve.quiet) std::cerr << DescribeEvent(event, event.running_seconds()) + "\n";
    }));
    TAKT_TRY_ASSIGN(const v1::Result result, client.GetResult(job.id()));
    Exit(DeliverResult(file.model, result, history, output, {}, /*summary=*/false));
  };
}

Action DeclareWatch(Flags& flags) {
  const auto remote = std::make_shared<Remote>(flags, Remote::kOneJob);
  const auto after = std::make_shared<int64_t>(0);
  flags.Number<int64_t>("--after", *after, 0, kMaxCount, "Start after this event");
  return [=]() -> Outcome {
    TAKT_TRY_ASSIGN(const Client client, remote->Connect(/*waits=*/true));
    TAKT_TRY(client.GetJob(remote->id).status());
    v1::WatchRequest request;
    request.set_id(remote->id);
    request.set_after(*after);
    TAKT_TRY(client.Watch(request, [&](const v1::Event& event) {
      std::cout << (remote->json ? JsonLine(event)
                                 : DescribeEvent(event, event.running_seconds()) + "\n")
                << std::flush;
    }));
    TAKT_TRY_ASSIGN(const v1::Job job, client.GetJob(remote->id));
    if (job.state() == v1::Job::FAILED)
      return absl::InternalError("the job failed: " + job.error());
    return kExitDone;
  };
}

Action DeclareResult(Flags& flags) {
  struct Own {
    bool wait = false;
    std::string output;
    ReportFlags reports;
    int64_t solution = 0;
  };
  const auto remote = std::make_shared<Remote>(flags, Remote::kOneJob);
  const auto own = std::make_shared<Own>();
  flags.Switch("--wait", own->wait, "Wait until the job has ended");
  flags.Text("--output", own->output, "FILE", "Write the result file here");
  own->reports.Declare(flags);
  flags.Number<int64_t>("--solution", own->solution, 0, kMaxCount,
                        "The number of an earlier solution; 0 for the best");
  return [=]() -> Outcome {
    TAKT_TRY(CheckOutput(own->output));
    TAKT_TRY(own->reports.Check());
    TAKT_TRY_ASSIGN(const Client client, remote->Connect(own->wait));
    if (own->wait) TAKT_TRY(client.Wait(remote->id));
    TAKT_TRY_ASSIGN(v1::Result result, client.GetResult(remote->id, own->solution));
    if (own->solution != 0 && own->solution != result.job().solutions()) {
      result.mutable_job()->set_status(v1::Job::FEASIBLE);
    }
    TAKT_TRY_ASSIGN(const auto model, client.GetModel(remote->id));
    History history;
    TAKT_TRY(client.ReadEvents(remote->id, result.job().last_event(), [&](const v1::Event& event) {
      if (own->solution == 0 || event.solutions() <= own->solution) Record(event, history);
    }));
    own->reports.FindConflict(client, *model, result);
    // The result file is JSON anyway; beside one, --json gives the job in place of the summary.
    if (remote->json && !IsStandardOutput(own->output)) std::cout << JsonLine(result.job());
    return DeliverResult(*model, result, history, own->output, own->reports,
                         /*summary=*/!remote->json);
  };
}

Action DeclareStatus(Flags& flags) { return DeclareJobCall(flags, &Client::GetJob); }
Action DeclarePause(Flags& flags) { return DeclareJobCall(flags, &Client::Pause); }
Action DeclareCancel(Flags& flags) { return DeclareJobCall(flags, &Client::Cancel); }

Action DeclareResume(Flags& flags) {
  const auto remote = std::make_shared<Remote>(flags, Remote::kOneJob);
  const auto limits = std::make_shared<LimitFlags>();
  const auto clear = std::make_shared<bool>(false);
  limits->Declare(flags);
  flags.Switch("--clear-limits", *clear, "Remove the limits that are not given here");
  return [=]() -> Outcome {
    v1::ResumeRequest request;
    request.set_id(remote->id);
    request.set_clear_limits(*clear);
    limits->Apply(*request.mutable_limits());
    if (limits->memory_bytes) request.set_memory_limit_bytes(*limits->memory_bytes);
    TAKT_TRY_ASSIGN(const Client client, remote->Connect());
    return remote->Print(client.Resume(request), DescribeJob);
  };
}

Action DeclareDelete(Flags& flags) {
  return [remote = std::make_shared<Remote>(flags, Remote::kOneJob)]() -> Outcome {
    TAKT_TRY_ASSIGN(const Client client, remote->Connect());
    TAKT_TRY(client.Delete(remote->id));
    if (remote->json) std::cout << JsonLine(v1::DeleteResponse());
    return kExitDone;
  };
}

Action DeclareInject(Flags& flags) {
  const auto remote = std::make_shared<Remote>(flags, Remote::kOneJob);
  const auto path = std::make_shared<std::string>();
  flags.Text("RESULT", *path, "", "A result file that holds a solution");
  return [=]() -> Outcome {
    TAKT_TRY_ASSIGN(const Client client, remote->Connect());
    TAKT_TRY_ASSIGN(const auto model, client.GetModel(remote->id));
    TAKT_TRY_ASSIGN(v1::Solution solution, ReadSolutionFile(*model, *path));
    // A solution edited by hand is not to be refused for its old objective.
    solution.clear_objective();
    return remote->Print<v1::InjectResponse>(
        client.Inject(remote->id, std::move(solution)), [](const v1::InjectResponse& response) {
          return (response.improved() ? "accepted" : "valid, but no better than the job's best") +
                 DescribeValues(response.job().objective(), response.job().bound()) + "\n";
        });
  };
}

Action DeclareList(Flags& flags) {
  return [remote = std::make_shared<Remote>(flags, Remote::kCoordinator)]() -> Outcome {
    TAKT_TRY_ASSIGN(const Client client, remote->Connect());
    return remote->Print(client.ListJobs(), TabulateJobs);
  };
}

Action DeclareWorkers(Flags& flags) {
  return [remote = std::make_shared<Remote>(flags, Remote::kCoordinator)]() -> Outcome {
    TAKT_TRY_ASSIGN(const Client client, remote->Connect());
    return remote->Print(client.ListWorkers(), TabulateWorkers);
  };
}

}  // namespace takt
