// `takt solve`: starts a private coordinator and worker, and is then an ordinary client.

#include <algorithm>
#include <iostream>
#include <memory>

#include "client/api/private_daemon.h"
#include "client/cli/command.h"
#include "client/cli/interrupts.h"
#include "client/cli/progress.h"
#include "client/cli/result_file.h"
#include "client/cli/solve_flags.h"
#include "common/machine.h"
#include "common/process.h"
#include "common/status_macros.h"

namespace takt {
namespace {

constexpr double kWritingSecondsPerVariable = 5e-7;

class Solve {
 public:
  explicit Solve(Flags& flags) {
    flags_.Declare(flags);
    reports_.Declare(flags);
    flags.Number("--workers", workers_, 1, kMostThreads, "Cores to use (default: all)");
  }

  absl::StatusOr<ExitCode> Run() {
    const double started = SteadySeconds();
    interrupts_.emplace();
    TAKT_TRY(CheckOutput(flags_.output));
    TAKT_TRY(reports_.Check());
    int threads = workers_.value_or(AvailableCores());
    TAKT_TRY_ASSIGN(auto daemon, PrivateDaemon::Start(threads));
    TAKT_TRY_ASSIGN(file_, flags_.ReadModel());
    if (!workers_ && file_.workers && *file_.workers != threads) {
      threads = *file_.workers;
      TAKT_TRY_ASSIGN(daemon, PrivateDaemon::Start(threads));
    }
    interrupts_->Defer();
    TAKT_TRY_ASSIGN(v1::SubmitRequest request, flags_.MakeRequest(file_));
    TAKT_TRY_ASSIGN(const Client client, daemon->Connect());

    v1::JobParameters& parameters = *request.mutable_parameters();
    if (parameters.search().lanes() == 0) parameters.mutable_search()->set_lanes(threads);
    const v1::Limits limits = parameters.limits();
    // Here the limit is on the whole command, so reading the model and writing the result count.
    if (limits.has_time_seconds()) {
      const double writing =
          kWritingSecondsPerVariable * (file_.model.intervals_size() + file_.model.integers_size());
      parameters.mutable_limits()->set_time_seconds(
          std::max(0.0, limits.time_seconds() - (SteadySeconds() - started) - writing));
    }
    TAKT_TRY_ASSIGN(const v1::Job job, client.Submit(std::move(request)));
    interrupts_->Guard(client, job.id());
    History history;
    std::optional<Progress> progress;
    if (!flags_.quiet) progress.emplace(started, limits);
    TAKT_TRY(client.Watch(job.id(), [&](const v1::Event& event) {
      Record(event, history);
      if (progress) progress->Show(event);
    }));
    progress.reset();
    TAKT_TRY_ASSIGN(v1::Result result, client.GetResult(job.id()));
    reports_.FindConflict(client, file_.model, result);
    daemon->Stop();

    absl::StatusOr<ExitCode> outcome =
        DeliverResult(file_.model, result, history, flags_.output, reports_);
    if (!flags_.quiet && result.job().reproducible() && result.job().state() != v1::Job::FAILED) {
      std::cerr << "replay: " << flags_.ReplayCommand(result.job()) << '\n';
    }
    return outcome;
  }

 private:
  SolveFlags flags_;
  ReportFlags reports_;
  std::optional<int> workers_;
  std::optional<Interrupts> interrupts_;
  ModelFile file_;
};

}  // namespace

Action DeclareSolve(Flags& flags) {
  return [solve = std::make_shared<Solve>(flags)] { return solve->Run(); };
}

}  // namespace takt
