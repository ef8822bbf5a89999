// The coordinator's time, workers and scheduling.

#include "daemon/core/coordinator.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "daemon/core/job.h"

namespace takt {
namespace {

// After a longer gap between two inputs, the coordinator takes itself to have been down.
constexpr double kLongestGapSeconds = 5;
constexpr double kProbeSeconds = 3;
constexpr int kMaxWorkerThreads = 65536;

}  // namespace

Coordinator::Coordinator(CoordinatorOptions options, Store& store, Environment& environment,
                         double now)
    : options_(std::move(options)), context_{options_, environment, store, fleet_, now} {}

Coordinator::~Coordinator() = default;

absl::StatusOr<std::unique_ptr<Coordinator>> Coordinator::Open(CoordinatorOptions options,
                                                               Store& store,
                                                               Environment& environment,
                                                               double now) {
  TAKT_TRY_ASSIGN(std::vector<v1::JobRecord> records, store.ReadJobs());
  std::unique_ptr<Coordinator> coordinator(
      new Coordinator(std::move(options), store, environment, now));
  for (v1::JobRecord& record : records) {
    coordinator->Adopt(std::make_unique<Job>(coordinator->context_, std::move(record)));
  }
  return coordinator;
}

void Coordinator::Adopt(std::unique_ptr<Job> job) {
  const v1::JobRecord& record = job->record();
  by_id_[record.job().id()] = job.get();
  if (!record.request_id().empty()) by_request_id_[record.request_id()] = job.get();
  jobs_[record.number()] = std::move(job);
}

void Coordinator::AdvanceTo(double now) {
  const double gap = now - context_.now;
  if (gap <= 0) return;
  context_.now = now;
  for (Job* job : running_) job->PassTime(std::min(gap, kLongestGapSeconds));
  // Workers are not to blame for the time in which nobody listened.
  if (gap < options_.worker_timeout_seconds / 4) return;
  for (auto& [id, worker] : fleet_.members()) worker.last_heard += gap;
}

void Coordinator::Tick() {
  std::vector<WorkerId> silent;
  for (const auto& [id, worker] : fleet_.members()) {
    if (context_.now - worker.last_heard > options_.worker_timeout_seconds) silent.push_back(id);
  }
  for (const WorkerId id : silent) DropWorker(id, "it has gone silent");
  for (Job* job : running_) job->Tick();
  if (context_.now - last_scheduled_ >= kTurnSeconds / 2) context_.reschedule = true;
  // A coordinator that is not ready may get no submission that would show it to be well again.
  if (!context_.last_commit.ok() && context_.now - last_probed_ >= kProbeSeconds) {
    last_probed_ = context_.now;
    context_.last_commit = context_.store.Probe();
  }
  Settle();
}

void Coordinator::Drain() {
  for (const auto& [number, job] : jobs_) job->SaveRunningTime();
  while (!fleet_.members().empty()) {
    DropWorker(fleet_.members().begin()->first, "the coordinator is shutting down");
  }
  Settle();
}

absl::Status Coordinator::Connect(WorkerId worker, const v1::WorkerMessage::Hello& hello) {
  absl::Status refusal;
  if (hello.build() != options_.build) {
    refusal = absl::FailedPreconditionError(
        absl::StrCat("the worker is of build '", hello.build(), "' and the coordinator of build '",
                     options_.build, "'; they must be the same"));
  } else if (hello.threads() < 1 || hello.threads() > kMaxWorkerThreads) {
    refusal = absl::InvalidArgumentError("a worker has from 1 to 65536 threads");
  }
  if (!refusal.ok()) {
    ++context_.counters.workers_refused;
    context_.environment.Log(LogLevel::kWarning, "worker refused",
                             {{"name", hello.name()}, {"reason", std::string(refusal.message())}});
    return refusal;
  }
  fleet_.Add(worker, hello, context_.now);
  context_.environment.Log(
      LogLevel::kInfo, "worker joined",
      {{"worker", worker}, {"name", hello.name()}, {"threads", hello.threads()}});
  if (const absl::StatusOr<Job*> job = Find(hello.crashed_job()); job.ok()) {
    (*job)->OnCrash(hello.crash_cause());
  }
  context_.reschedule = true;
  Settle();
  return absl::OkStatus();
}

void Coordinator::Receive(WorkerId worker, v1::WorkerMessage message) {
  Fleet::Member* member = fleet_.Find(worker);
  if (member == nullptr) return;
  member->last_heard = context_.now;
  if (message.has_step_done()) {
    v1::WorkerMessage::StepDone& step = *message.mutable_step_done();
    if (step.seconds() > 0 && std::isfinite(step.seconds())) {
      member->busy_seconds += step.seconds();
      context_.counters.busy_seconds += step.seconds();
    }
    if (const auto job = by_id_.find(step.job()); job != by_id_.end()) {
      job->second->OnStepDone(worker, step);
    }
  } else if (message.has_runner_failed()) {
    const v1::WorkerMessage::RunnerFailed& failure = message.runner_failed();
    const auto job = by_id_.find(failure.job());
    if (job == by_id_.end() || !job->second->wants_to_run()) return;
    if (failure.cause() == v1::WorkerMessage::RunnerFailed::TRANSFER) {
      DropWorker(worker, failure.message());
    } else {
      job->second->OnRunnerFailed(worker, failure);
    }
  }
  Settle();
}

void Coordinator::Disconnect(WorkerId worker, const std::string& reason) {
  DropWorker(worker, reason);
  Settle();
}

void Coordinator::DropWorker(WorkerId worker, const std::string& reason) {
  if (!fleet_.Remove(worker)) return;
  for (const auto& [number, job] : jobs_) job->OnWorkerLost(worker);
  ++context_.counters.workers_lost;
  context_.reschedule = true;
  context_.environment.Log(LogLevel::kInfo, "worker left",
                           {{"worker", worker}, {"reason", reason}});
  context_.environment.Disconnect(worker, reason);
}

void Coordinator::FailAllJobs(const std::string& error) {
  for (const auto& [number, job] : jobs_) job->Fail(error);
  Settle();
}

// A job that begins to want threads starts level with the equal that has had most. So it neither
// waits for more than a round, nor has credit for the time in which it did not ask.
void Coordinator::JoinRound(Job& job) {
  const int priority = job.record().job().parameters().priority();
  double usage = 0;
  for (const auto& [number, other] : jobs_) {
    if (other.get() != &job && other->wants_to_run() &&
        other->record().job().parameters().priority() == priority) {
      usage = std::max(usage, other->usage());
    }
  }
  job.set_usage(usage);
}

void Coordinator::Settle() {
  while (context_.reschedule) Schedule();
  fleet_.Flush(context_.environment);
}

void Coordinator::Schedule() {
  context_.reschedule = false;
  last_scheduled_ = context_.now;
  std::vector<Claim> claims;
  for (const auto& [number, job] : jobs_) {
    if (job->wants_to_run() && !job->stalled()) claims.push_back(job->MakeClaim());
  }
  AllotThreads(claims, fleet_.threads());

  for (auto& [id, worker] : fleet_.members()) {
    worker.lanes = 0;
    worker.load = 0;
  }
  running_.clear();
  int waiting_residents = 0;
  for (const Claim& claim : claims) {
    Job& job = *claim.job;
    job.Allot(claim.threads);
    if (claim.threads > 0) {
      running_.push_back(&job);
      continue;
    }
    if (job.resident() && ++waiting_residents > options_.max_waiting_residents) job.Evict();
    if (fleet_.members().empty()) job.WaitForWorkers();
  }
  for (Job* job : running_) job->Run();
}

Snapshot Coordinator::TakeSnapshot() {
  Snapshot snapshot;
  snapshot.counters = context_.counters;
  snapshot.workers = std::ssize(fleet_.members());
  snapshot.threads = fleet_.threads();
  snapshot.store_bytes = context_.store.SizeInBytes().value_or(0);
  for (const auto& [number, job] : jobs_) {
    if (!job->wants_to_run()) {
      ++snapshot.jobs_by_state[job->record().job().state()];
      continue;
    }
    v1::Job view = job->View();
    ++snapshot.jobs_by_state[view.state()];
    snapshot.queued_lanes += job->lanes() - job->threads();
    snapshot.allotted_threads += job->threads();
    if (view.epochs() > 0) snapshot.started_jobs.push_back(std::move(view));
  }
  return snapshot;
}

}  // namespace takt
