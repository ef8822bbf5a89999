#include "daemon/server/services.h"

#include <ctime>
#include <functional>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "common/channel.h"
#include "common/status_macros.h"
#include "daemon/server/hub.h"
#include "takt/v1/service.grpc.pb.h"
#include "takt/v1/worker.grpc.pb.h"

namespace takt {
namespace {

using grpc::ServerContext;
using grpc::ServerWriter;
using grpc::Status;

template <typename Response>
Status Reply(absl::StatusOr<Response> result, Response* response) {
  if (!result.ok()) return ToGrpc(result.status());
  *response = *std::move(result);
  return Status::OK;
}

Status StreamModel(Hub& hub, const std::string& id, ServerWriter<v1::ModelPart>& writer) {
  for (int64_t index = 0;; ++index) {
    absl::StatusOr<std::string> data =
        hub.With([&](Coordinator& c) { return c.ReadModelPart(id, index); });
    if (!data.ok() || data->empty()) return ToGrpc(data.status());
    v1::ModelPart part;
    part.set_data(*std::move(data));
    if (!writer.Write(part)) return Status::CANCELLED;
  }
}

class SolverService final : public v1::Solver::Service {
 public:
  SolverService(Hub& hub, int max_subscribers) : hub_(hub), max_subscribers_(max_subscribers) {}

  Status Submit(ServerContext*, const v1::SubmitRequest* request, v1::Job* job) override {
    return Reply(Create(*request), job);
  }

  Status Explain(ServerContext* context, const v1::SubmitRequest* request,
                 v1::Result* result) override {
    v1::SubmitRequest question = *request;
    v1::SearchParameters& search = *question.mutable_parameters()->mutable_search();
    if (search.analysis() == v1::SearchParameters::NO_ANALYSIS) {
      search.set_analysis(v1::SearchParameters::CONFLICT);
    }
    const absl::StatusOr<v1::Job> job = Create(question);
    if (!job.ok()) return ToGrpc(job.status());
    v1::WatchRequest watch;
    watch.set_id(job->id());
    Status status = Follow(*context, watch, [](const v1::Event&) { return true; });
    // Without a request id, the caller has no way back to the job.
    if (!status.ok() && request->request_id().empty()) {
      hub_.With([&](Coordinator& c) { return c.Cancel(job->id()); }).IgnoreError();
    }
    if (!status.ok()) return status;
    v1::ResultRequest best;
    best.set_id(job->id());
    return GetResult(context, &best, result);
  }

  Status Watch(ServerContext* context, const v1::WatchRequest* request,
               ServerWriter<v1::Event>* writer) override {
    return Follow(*context, *request, [&](const v1::Event& event) { return writer->Write(event); });
  }

  Status GetJob(ServerContext*, const v1::JobRequest* request, v1::Job* job) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.GetJob(request->id()); }), job);
  }

  Status GetResult(ServerContext*, const v1::ResultRequest* request, v1::Result* result) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.GetResult(*request); }), result);
  }

  Status ListSolutions(ServerContext*, const v1::ListSolutionsRequest* request,
                       v1::SolutionList* list) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.ListSolutions(*request); }), list);
  }

  Status GetModel(ServerContext*, const v1::JobRequest* request,
                  ServerWriter<v1::ModelPart>* writer) override {
    return StreamModel(hub_, request->id(), *writer);
  }

  Status ListJobs(ServerContext*, const v1::ListJobsRequest* request,
                  v1::ListJobsResponse* response) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.ListJobs(*request); }), response);
  }

  Status Pause(ServerContext*, const v1::JobRequest* request, v1::Job* job) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.Pause(request->id()); }), job);
  }

  Status Resume(ServerContext*, const v1::ResumeRequest* request, v1::Job* job) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.Resume(*request); }), job);
  }

  Status Cancel(ServerContext*, const v1::JobRequest* request, v1::Job* job) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.Cancel(request->id()); }), job);
  }

  Status Delete(ServerContext*, const v1::JobRequest* request, v1::DeleteResponse*) override {
    return ToGrpc(hub_.With([&](Coordinator& c) { return c.Delete(request->id()); }));
  }

  Status Inject(ServerContext*, const v1::InjectRequest* request,
                v1::InjectResponse* response) override {
    return Reply(hub_.With([&](Coordinator& c) { return c.Inject(*request); }), response);
  }

  Status ListWorkers(ServerContext*, const v1::ListWorkersRequest*,
                     v1::ListWorkersResponse* response) override {
    *response = hub_.With([](Coordinator& c) { return c.ListWorkers(); });
    return Status::OK;
  }

 private:
  // Hands over a job's events until it has ended, or `take` returns false.
  Status Follow(const ServerContext& context, v1::WatchRequest cursor,
                const std::function<bool(const v1::Event&)>& take) {
    const absl::Cleanup leave = [&] { --hub_.subscribers; };
    if (++hub_.subscribers > max_subscribers_) {
      return {grpc::RESOURCE_EXHAUSTED,
              absl::StrCat("the coordinator has its limit of ", max_subscribers_,
                           " subscribers (taktd --max-subscribers)")};
    }
    while (!context.IsCancelled()) {
      const absl::StatusOr<EventBatch> batch = hub_.WaitForEvents(cursor);
      if (!batch.ok()) return ToGrpc(batch.status());
      for (const v1::Event& event : batch->events) {
        if (!take(event)) return Status::CANCELLED;
        cursor.set_after(event.sequence());
      }
      if (batch->last) return Status::OK;
    }
    return Status::CANCELLED;
  }

  absl::StatusOr<v1::Job> Create(const v1::SubmitRequest& request) {
    TAKT_TRY(hub_.With([&](Coordinator& c) { return c.CheckRoom(request.request_id()); }));
    const double started = SteadySeconds();
    TAKT_TRY_ASSIGN(Submission submission, Admit(request, hub_.options()));
    submission.id = RandomId();
    submission.submit_time = std::time(nullptr);
    submission.admission_seconds = SteadySeconds() - started;
    return hub_.With([&](Coordinator& c) { return c.Submit(submission); });
  }

  Hub& hub_;
  const int max_subscribers_;
};

class CoordinationService final : public v1::Coordination::Service {
 public:
  explicit CoordinationService(Hub& hub) : hub_(hub) {}

  Status Connect(
      ServerContext* context,
      grpc::ServerReaderWriter<v1::CoordinatorMessage, v1::WorkerMessage>* stream) override {
    v1::WorkerMessage message;
    if (!stream->Read(&message) || !message.has_hello()) {
      return {grpc::INVALID_ARGUMENT, "a worker's first message must be a hello"};
    }
    WorkerLink link([context] { context->TryCancel(); });
    const absl::StatusOr<WorkerId> worker = hub_.Join(message.hello(), link);
    if (!worker.ok()) return ToGrpc(worker.status());
    std::thread writer([&] {
      while (const std::optional<v1::CoordinatorMessage> next = link.Next()) {
        if (!stream->Write(*next)) break;
        hub_.bytes_to_workers += static_cast<int64_t>(next->ByteSizeLong());
      }
    });
    while (stream->Read(&message)) {
      hub_.bytes_from_workers += static_cast<int64_t>(message.ByteSizeLong());
      hub_.With([&](Coordinator& c) { c.Receive(*worker, std::exchange(message, {})); });
    }
    hub_.Leave(*worker, "the connection has closed");
    writer.join();
    return Status::OK;
  }

  Status FetchModel(ServerContext*, const v1::JobRequest* request,
                    ServerWriter<v1::ModelPart>* writer) override {
    ++hub_.models_fetched;
    return StreamModel(hub_, request->id(), *writer);
  }

 private:
  Hub& hub_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeSolverService(Hub& hub, int max_subscribers) {
  return std::make_unique<SolverService>(hub, max_subscribers);
}

std::unique_ptr<grpc::Service> MakeCoordinationService(Hub& hub) {
  return std::make_unique<CoordinationService>(hub);
}

}  // namespace takt
