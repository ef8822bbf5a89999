#include "client/api/client.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <thread>

#include "absl/strings/str_cat.h"
#include "common/channel.h"
#include "common/model_codec.h"
#include "common/process.h"
#include "common/status_macros.h"
#include "takt/v1/service.grpc.pb.h"

namespace takt {
namespace {

using Stub = v1::Solver::Stub;

constexpr double kFirstPauseSeconds = 0.05;
constexpr double kLongestPauseSeconds = 2;

absl::Status MakeSendable(v1::SubmitRequest& request) {
  if (request.request_id().empty()) request.set_request_id(RandomId() + RandomId());
  if (request.ByteSizeLong() > static_cast<size_t>(std::numeric_limits<int>::max())) {
    return absl::ResourceExhaustedError("the model is larger than the 2 GiB that a message can be");
  }
  return absl::OkStatus();
}

v1::JobRequest Naming(const std::string& id) {
  v1::JobRequest request;
  request.set_id(id);
  return request;
}

}  // namespace

class Client::Connection {
 public:
  // One try. It sets `heard` if the coordinator said anything before the try failed.
  using Attempt = std::function<grpc::Status(Stub&, grpc::ClientContext&, bool& heard)>;

  Connection(Endpoint endpoint, RetryPolicy retries, Channel channel)
      : endpoint_(std::move(endpoint)),
        retries_(std::move(retries)),
        channel_(std::move(channel)) {}

  absl::Status Persist(const Attempt& attempt) {
    double outage_began = -1;
    double pause = 0;
    while (true) {
      bool heard = false;
      absl::Status status = Try(attempt, heard);
      if (heard || status.ok()) answered_ = true;
      // We cancel nothing, so a cancelled call is one that the coordinator cut short as it stopped.
      if (!absl::IsUnavailable(status) && !absl::IsCancelled(status)) return status;
      status = absl::UnavailableError(absl::StrCat("cannot reach the coordinator at ",
                                                   endpoint_.address, ": ", status.message()));
      const bool fresh = heard || outage_began < 0;
      if (fresh) {
        outage_began = SteadySeconds();
        pause = kFirstPauseSeconds;
      }
      const double patience = answered_ ? retries_.later_seconds : retries_.first_seconds;
      const double left = outage_began + patience - SteadySeconds();
      if (left <= 0) return status;
      if (fresh && answered_ && retries_.on_outage) retries_.on_outage(status);
      std::this_thread::sleep_for(std::chrono::duration<double>(std::min(pause, left)));
      pause = std::min(2 * pause, kLongestPauseSeconds);
      TAKT_TRY_ASSIGN(Channel channel, OpenChannel(endpoint_));
      const std::lock_guard lock(mutex_);
      channel_ = std::move(channel);
    }
  }

  template <typename Request, typename Response>
  absl::StatusOr<Response> Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                             Response*),
                                const Request& request) {
    Response response;
    TAKT_TRY(Persist([&](Stub& stub, grpc::ClientContext& context, bool&) {
      return (stub.*method)(&context, request, &response);
    }));
    return response;
  }

 private:
  absl::Status Try(const Attempt& attempt, bool& heard) {
    std::unique_lock lock(mutex_);
    const Channel channel = channel_;
    lock.unlock();
    Stub stub(channel.grpc);
    grpc::ClientContext context;
    channel.Authorize(context);
    return FromGrpc(attempt(stub, context, heard));
  }

  const Endpoint endpoint_;
  const RetryPolicy retries_;
  std::atomic<bool> answered_ = false;
  std::mutex mutex_;
  Channel channel_;
};

absl::Status SetModel(const v1::Model& model, v1::SubmitRequest& request) {
  if (model.SerializeToString(request.mutable_encoded_model())) return absl::OkStatus();
  return absl::InvalidArgumentError("the model is larger than the 2 GiB that a message can be");
}

absl::StatusOr<Client> Client::Open(Endpoint endpoint, RetryPolicy retries) {
  TAKT_TRY_ASSIGN(Channel channel, OpenChannel(endpoint));
  return Client(
      std::make_shared<Connection>(std::move(endpoint), std::move(retries), std::move(channel)));
}

absl::StatusOr<v1::Job> Client::Submit(v1::SubmitRequest request) const {
  TAKT_TRY(MakeSendable(request));
  return connection_->Call(&Stub::Submit, request);
}

absl::StatusOr<v1::Result> Client::Explain(v1::SubmitRequest request) const {
  TAKT_TRY(MakeSendable(request));
  return connection_->Call(&Stub::Explain, request);
}

absl::Status Client::Watch(v1::WatchRequest request, const EventHandler& handle) const {
  return connection_->Persist([&](Stub& stub, grpc::ClientContext& context, bool& heard) {
    const auto reader = stub.Watch(&context, request);
    for (v1::Event event; reader->Read(&event);) {
      heard = true;
      request.set_after(event.sequence());
      handle(event);
    }
    return reader->Finish();
  });
}

absl::Status Client::Watch(const std::string& id, const EventHandler& handle) const {
  v1::WatchRequest request;
  request.set_id(id);
  return Watch(request, handle);
}

absl::Status Client::ReadEvents(const std::string& id, int64_t last,
                                const EventHandler& handle) const {
  v1::WatchRequest request;
  request.set_id(id);
  return connection_->Persist([&](Stub& stub, grpc::ClientContext& context, bool& heard) {
    const auto reader = stub.Watch(&context, request);
    for (v1::Event event; request.after() < last && reader->Read(&event);) {
      heard = true;
      request.set_after(event.sequence());
      if (event.sequence() <= last) handle(event);
    }
    if (request.after() >= last) context.TryCancel();
    const grpc::Status status = reader->Finish();
    return request.after() >= last ? grpc::Status::OK : status;
  });
}

absl::Status Client::Wait(const std::string& id) const {
  while (true) {
    TAKT_TRY_ASSIGN(const v1::Job job, GetJob(id));
    v1::WatchRequest request;
    request.set_id(id);
    request.set_after(job.last_event());
    absl::Status status = Watch(request, [](const v1::Event&) {});
    // Events that were dropped while we were away are no loss here.
    if (!absl::IsOutOfRange(status)) return status;
  }
}

absl::StatusOr<v1::Job> Client::GetJob(const std::string& id) const {
  return connection_->Call(&Stub::GetJob, Naming(id));
}

absl::StatusOr<v1::Result> Client::GetResult(const std::string& id, int64_t solution) const {
  v1::ResultRequest request;
  request.set_id(id);
  request.set_solution(solution);
  return connection_->Call(&Stub::GetResult, request);
}

absl::StatusOr<v1::SolutionList> Client::ListSolutions(const std::string& id, int64_t after) const {
  v1::ListSolutionsRequest request;
  request.set_id(id);
  request.set_after(after);
  return connection_->Call(&Stub::ListSolutions, request);
}

absl::Status Client::WatchSolutions(const std::string& id,
                                    const std::function<void(const v1::Solution&)>& handle) const {
  v1::WatchRequest request;
  request.set_id(id);
  for (int64_t seen = 0;;) {
    TAKT_TRY_ASSIGN(const v1::Job job, GetJob(id));
    do {
      TAKT_TRY_ASSIGN(const v1::SolutionList page, ListSolutions(id, seen));
      for (const v1::Solution& solution : page.solutions()) handle(solution);
      seen += page.solutions_size();
    } while (seen < job.solutions());
    if (job.state() == v1::Job::FINISHED || job.state() == v1::Job::FAILED) return absl::OkStatus();
    // An event is only a sign to look again, so it does not matter if some have been dropped.
    request.set_after(job.last_event());
    absl::Status status =
        connection_->Persist([&](Stub& stub, grpc::ClientContext& context, bool& heard) {
          const auto reader = stub.Watch(&context, request);
          v1::Event event;
          heard = reader->Read(&event);
          if (heard) context.TryCancel();
          const grpc::Status finished = reader->Finish();
          return heard ? grpc::Status::OK : finished;
        });
    if (!status.ok() && !absl::IsOutOfRange(status)) return status;
  }
}

absl::StatusOr<std::shared_ptr<const v1::Model>> Client::GetModel(const std::string& id) const {
  std::string encoded;
  TAKT_TRY(connection_->Persist([&](Stub& stub, grpc::ClientContext& context, bool&) {
    encoded.clear();
    const auto reader = stub.GetModel(&context, Naming(id));
    for (v1::ModelPart part; reader->Read(&part);) encoded += part.data();
    return reader->Finish();
  }));
  std::shared_ptr<const v1::Model> model = DecodeModel(encoded);
  if (!model) return absl::DataLossError("the job's model cannot be decoded");
  return model;
}

absl::StatusOr<v1::ListJobsResponse> Client::ListJobs() const {
  v1::ListJobsResponse all;
  v1::ListJobsRequest request;
  do {
    TAKT_TRY_ASSIGN(const v1::ListJobsResponse page, connection_->Call(&Stub::ListJobs, request));
    all.mutable_jobs()->MergeFrom(page.jobs());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

absl::StatusOr<v1::ListWorkersResponse> Client::ListWorkers() const {
  return connection_->Call(&Stub::ListWorkers, v1::ListWorkersRequest());
}

absl::StatusOr<v1::Job> Client::Pause(const std::string& id) const {
  return connection_->Call(&Stub::Pause, Naming(id));
}

absl::StatusOr<v1::Job> Client::Resume(const v1::ResumeRequest& request) const {
  return connection_->Call(&Stub::Resume, request);
}

absl::StatusOr<v1::Job> Client::Cancel(const std::string& id) const {
  return connection_->Call(&Stub::Cancel, Naming(id));
}

absl::Status Client::Delete(const std::string& id) const {
  // Once the job is known to be there, NOT_FOUND means that a try went through unanswered.
  TAKT_TRY(GetJob(id).status());
  const absl::Status status = connection_->Call(&Stub::Delete, Naming(id)).status();
  return absl::IsNotFound(status) ? absl::OkStatus() : status;
}

absl::StatusOr<v1::InjectResponse> Client::Inject(const std::string& id,
                                                  v1::Solution solution) const {
  v1::InjectRequest request;
  request.set_id(id);
  *request.mutable_solution() = std::move(solution);
  return connection_->Call(&Stub::Inject, request);
}

}  // namespace takt
