// The coordinator as a state machine, with no clock, network or thread of its own.
//
// The caller tells it the time, gives it one input at a time, and carries its outputs, which go
// through an Environment. So a simulation drives the very code that taktd runs.

#ifndef TAKT_DAEMON_CORE_COORDINATOR_H_
#define TAKT_DAEMON_CORE_COORDINATOR_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "daemon/core/admission.h"
#include "daemon/core/context.h"
#include "daemon/core/fleet.h"
#include "takt/v1/service.pb.h"

namespace takt {

class Job;

struct EventBatch {
  std::vector<v1::Event> events;
  bool last = false;  // The job has ended, and has no later event.
};

// What the metrics show.
struct Snapshot {
  Counters counters;
  std::map<v1::Job::State, int64_t> jobs_by_state;
  std::vector<v1::Job> started_jobs;  // Those that want to run and have merged an epoch.
  int64_t queued_lanes = 0;           // Lanes that want a thread and have none of their own.
  int64_t workers = 0;
  int64_t threads = 0;
  int64_t allotted_threads = 0;
  int64_t store_bytes = 0;
};

class Coordinator {
 public:
  // Takes up the jobs of `store`. Both it and `environment` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Coordinator>> Open(CoordinatorOptions options, Store& store,
                                                           Environment& environment, double now);
  ~Coordinator();

  // Call before each input.
  void AdvanceTo(double now);
  // Call many times a second: time limits are as exact as this is frequent.
  void Tick();
  // Saves what a restart would lose, and lets go of every worker.
  void Drain();

  // Clients; see service.proto. CheckRoom refuses early what Submit would.
  absl::Status CheckRoom(const std::string& request_id) const;
  absl::StatusOr<v1::Job> Submit(const Submission& submission);
  absl::StatusOr<v1::Job> GetJob(const std::string& id) const;
  absl::StatusOr<v1::Result> GetResult(const v1::ResultRequest& request);
  absl::StatusOr<v1::SolutionList> ListSolutions(const v1::ListSolutionsRequest& request);
  // Empty after the last part.
  absl::StatusOr<std::string> ReadModelPart(const std::string& id, int64_t part);
  // The next few events after `request.after()`: a batch of bounded size.
  absl::StatusOr<EventBatch> ReadEvents(const v1::WatchRequest& request);
  absl::StatusOr<v1::ListJobsResponse> ListJobs(const v1::ListJobsRequest& request) const;
  v1::ListWorkersResponse ListWorkers() const;
  absl::StatusOr<v1::Job> Pause(const std::string& id);
  absl::StatusOr<v1::Job> Resume(const v1::ResumeRequest& request);
  absl::StatusOr<v1::Job> Cancel(const std::string& id);
  absl::Status Delete(const std::string& id);
  absl::StatusOr<v1::InjectResponse> Inject(const v1::InjectRequest& request);

  // Workers; see worker.proto.
  absl::Status Connect(WorkerId worker, const v1::WorkerMessage::Hello& hello);
  void Receive(WorkerId worker, v1::WorkerMessage message);
  void Disconnect(WorkerId worker, const std::string& reason);

  // For when no worker will ever come.
  void FailAllJobs(const std::string& error);

  Snapshot TakeSnapshot();
  // The outcome of the last attempt to write to the store.
  const absl::Status& store_health() const { return context_.last_commit; }

 private:
  Coordinator(CoordinatorOptions options, Store& store, Environment& environment, double now);
  void Adopt(std::unique_ptr<Job> job);
  absl::StatusOr<Job*> Find(const std::string& id) const;
  // Settles, and returns the job if `status` is fine.
  absl::StatusOr<v1::Job> Answer(const Job& job, const absl::Status& status);
  void JoinRound(Job& job);
  void DropWorker(WorkerId worker, const std::string& reason);
  // Ends every input that may change something: reschedules if need be, and sends the orders.
  void Settle();
  void Schedule();

  CoordinatorOptions options_;
  Fleet fleet_;
  Context context_;
  std::map<int64_t, std::unique_ptr<Job>> jobs_;  // By number.
  std::map<std::string, Job*> by_id_;
  std::map<std::string, Job*> by_request_id_;
  std::vector<Job*> running_;  // As of the last scheduling.
  double last_scheduled_ = 0;
  double last_probed_ = 0;
};

}  // namespace takt

#endif  // TAKT_DAEMON_CORE_COORDINATOR_H_
