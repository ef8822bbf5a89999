#include "daemon/server/dashboard.h"

#include <deque>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "common/message_json.h"
#include "common/model_codec.h"
#include "common/status_macros.h"
#include "daemon/server/hub.h"
#include "view/page.h"
#include "view/picture.h"

namespace takt {
namespace {

constexpr size_t kMostJobs = 300;
constexpr size_t kMostEvents = 5000;

}  // namespace

bool Dashboard::Serves(const std::string& path) {
  return path == "/" || path == "/api/overview" || path == "/api/job" || path == "/api/picture";
}

absl::StatusOr<std::string> Dashboard::Get(const std::string& path, const Query& query) {
  const auto parameter = [&](const char* name) {
    const auto found = query.find(name);
    return found == query.end() ? "" : found->second;
  };
  if (path == "/") return DashboardPage();
  if (path == "/api/overview") return Overview();
  return path == "/api/job" ? Progress(parameter("id"), parameter("after"))
                            : Picture(parameter("id"));
}

absl::StatusOr<std::string> Dashboard::Overview() {
  std::deque<v1::Job> jobs;
  v1::ListJobsRequest request;
  do {
    TAKT_TRY_ASSIGN(const v1::ListJobsResponse page,
                    hub_.With([&](Coordinator& c) { return c.ListJobs(request); }));
    jobs.insert(jobs.end(), page.jobs().begin(), page.jobs().end());
    while (jobs.size() > kMostJobs) jobs.pop_front();
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  const v1::ListWorkersResponse workers = hub_.With([](Coordinator& c) { return c.ListWorkers(); });
  return absl::StrCat("{\"jobs\":", MessagesJson(jobs),
                      ",\"workers\":", MessagesJson(workers.workers()), "}");
}

absl::StatusOr<std::string> Dashboard::Progress(const std::string& id, const std::string& after) {
  int64_t sequence = 0;
  if (!after.empty() && !absl::SimpleAtoi(after, &sequence))
    return absl::InvalidArgumentError("after must be a whole number");
  TAKT_TRY_ASSIGN(const v1::Job job, hub_.With([&](Coordinator& c) { return c.GetJob(id); }));
  v1::WatchRequest request;
  request.set_id(id);
  request.set_after(sequence);
  std::vector<v1::Event> events;
  while (request.after() < job.last_event() && events.size() < kMostEvents) {
    absl::StatusOr<EventBatch> batch =
        hub_.With([&](Coordinator& c) { return c.ReadEvents(request); });
    // A page that was hidden for long goes on from the oldest event that is kept.
    if (absl::IsOutOfRange(batch.status()) && request.after() != 0) {
      request.set_after(0);
      continue;
    }
    TAKT_TRY(batch.status());
    if (batch->events.empty()) break;
    events.insert(events.end(), batch->events.begin(), batch->events.end());
    request.set_after(events.back().sequence());
  }
  return absl::StrCat("{\"job\":", MessageJson(job), ",\"events\":", MessagesJson(events), "}");
}

absl::StatusOr<std::string> Dashboard::Picture(const std::string& id) {
  const std::lock_guard lock(mutex_);
  v1::ResultRequest request;
  request.set_id(id);
  TAKT_TRY_ASSIGN(const v1::Result result,
                  hub_.With([&](Coordinator& c) { return c.GetResult(request); }));
  if (!result.has_solution()) return absl::NotFoundError("the job has no solution");
  if (id == pictured_job_ && result.job().solutions() == pictured_solution_) return picture_;
  std::string encoded;
  for (int64_t index = 0;; ++index) {
    TAKT_TRY_ASSIGN(const std::string part,
                    hub_.With([&](Coordinator& c) { return c.ReadModelPart(id, index); }));
    if (part.empty()) break;
    encoded += part;
  }
  const std::shared_ptr<const v1::Model> model = DecodeModel(encoded);
  if (model == nullptr) return absl::DataLossError("the stored model is damaged");
  picture_ = PictureJson(*model, result.solution());
  pictured_job_ = id;
  pictured_solution_ = result.job().solutions();
  return picture_;
}

}  // namespace takt
