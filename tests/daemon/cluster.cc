#include "tests/daemon/cluster.h"

#include <gtest/gtest.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "daemon/core/draft.h"
#include "tests/fake/fake_engine.h"

namespace takt {
namespace {

constexpr double kPulseSeconds = 0.1;
constexpr double kRedialSeconds = 0.5;
constexpr double kKeepaliveSeconds = 20;

}  // namespace

struct Cluster::Link {
  WorkerId id = 0;
  Machine* machine = nullptr;
  std::unique_ptr<LaneHost> host;  // Null once the worker's end is closed.
  int running = 0;
  bool cut = false;
  double last_sent = 0;
  double arrival_up = 0;
  double arrival_down = 0;
};

v1::SubmitRequest FakeRequest(int lanes, int64_t epochs, uint64_t seed) {
  v1::SubmitRequest request;
  *request.mutable_model() = SumModel("plain");
  request.mutable_parameters()->mutable_search()->set_lanes(lanes);
  request.mutable_parameters()->mutable_search()->set_seed(seed);
  if (epochs > 0) request.mutable_parameters()->mutable_limits()->set_epochs(epochs);
  return request;
}

Expected RunWithoutCluster(const v1::SubmitRequest& request) {
  const v1::SearchParameters& search = request.parameters().search();
  const LaneFactory make_lane = PrepareFake(request.model(), search);
  std::vector<Stepper> lanes(search.lanes());
  for (int i = 0; i < search.lanes(); ++i) lanes[i] = make_lane(i, std::nullopt).value();
  Expected expected;
  v1::MergeState state = InitialMergeState(search.lanes());
  if (request.has_start()) {
    state = MergeOffer(request.model(), state, request.start()).state;
    expected.objectives.push_back(request.start().objective(0));
  }
  std::deque<v1::SharedState> shared(2);
  const std::atomic<bool> stop = false;
  while (state.epoch() < request.parameters().limits().epochs()) {
    std::deque<HashedReport> reports;
    std::vector<const HashedReport*> pointers;
    for (Stepper& step : lanes) {
      const v1::LaneReport report = step(shared.front(), stop)->report;
      reports.push_back({report, HashBytes(report.SerializeAsString())});
      pointers.push_back(&reports.back());
    }
    const MergeOutcome outcome =
        MergeEpoch(request.model(), state, pointers, request.start()).outcome;
    state = outcome.state;
    if (outcome.improved) expected.objectives.push_back(state.incumbent().objective(0));
    shared.pop_front();
    shared.push_back(outcome.shared);
  }
  expected.fingerprint = absl::StrFormat("%016x", state.fingerprint());
  return expected;
}

Cluster::Cluster(uint64_t seed, Retention retention)
    : random_(seed), store_(Store::Open("", retention).value()) {
  options.build = "one";
  host_options_.engine = PrepareFake;
  host_options_.fetch_model = [this](const std::string& job) -> absl::StatusOr<std::string> {
    if (!up()) return absl::UnavailableError("down");
    return coordinator().ReadModelPart(job, 0);
  };
  StartCoordinator();
  Pulse();
}

Cluster::~Cluster() = default;

void Cluster::After(double seconds, std::function<void()> action) {
  agenda_.emplace(now_ + seconds, std::move(action));
}

bool Cluster::RunUntil(const std::function<bool()>& done, double seconds) {
  const double end = now_ + seconds;
  while (!done()) {
    if (agenda_.begin()->first > end) {
      now_ = end;
      return false;
    }
    const auto next = agenda_.extract(agenda_.begin());
    now_ = std::max(now_, next.key());
    next.mapped()();
  }
  return true;
}

void Cluster::RunFor(double seconds) {
  RunUntil([] { return false; }, seconds);
}

v1::Job Cluster::RunToEnd(const std::string& id) {
  EXPECT_TRUE(RunUntil([&] { return HasEnded(JobOf(id)); })) << JobOf(id).DebugString();
  return JobOf(id);
}

void Cluster::Pulse() {
  if (up()) coordinator().Tick();
  for (Machine& machine : machines_) {
    if (machine.link && machine.frozen_until <= now_ && machine.link->last_sent + 1 <= now_) {
      ToCoordinator(machine.link, {});
    }
  }
  After(kPulseSeconds, [this] { Pulse(); });
}

void Cluster::StartCoordinator() {
  coordinator_ = Coordinator::Open(options, *store_, *this, now_).value();
}

void Cluster::CrashCoordinator() {
  coordinator_.reset();
  while (!links_.empty()) Disconnect(links_.begin()->first, "");
}

Coordinator& Cluster::coordinator() {
  coordinator_->AdvanceTo(now_);
  return *coordinator_;
}

absl::StatusOr<v1::Job> Cluster::TrySubmit(const v1::SubmitRequest& request) {
  absl::StatusOr<Submission> submission = Admit(request, options);
  if (!submission.ok()) return submission.status();
  submission->id = absl::StrCat("job", ++last_id_);
  return coordinator().Submit(*submission);
}

std::vector<v1::Event> Cluster::EventsOf(const std::string& id, int64_t after) {
  std::vector<v1::Event> events;
  v1::WatchRequest request;
  request.set_id(id);
  while (true) {
    request.set_after(events.empty() ? after : events.back().sequence());
    const EventBatch batch = coordinator().ReadEvents(request).value();
    if (batch.events.empty()) return events;
    events.insert(events.end(), batch.events.begin(), batch.events.end());
  }
}

void Cluster::SetStoreWritable(bool writable) {
  EXPECT_TRUE(store_->database().Execute(absl::StrCat("PRAGMA query_only = ", !writable)).ok());
}

Cluster::Machine& Cluster::AddWorker(int threads, double step_seconds) {
  Machine& machine = machines_.emplace_back();
  machine.threads = threads;
  machine.step_seconds = step_seconds;
  Dial(machine);
  return machine;
}

void Cluster::Kill(Machine& machine) {
  machine.alive = false;
  HangUp(machine);
}

void Cluster::Revive(Machine& machine) {
  machine.alive = true;
  Dial(machine);
}

void Cluster::Cut(Machine& machine) {
  if (!machine.link) return;
  machine.link->cut = true;
  After(kKeepaliveSeconds,
        [this, link = machine.link] { OnMachine(link, [this, link] { HangUp(*link->machine); }); });
}

void Cluster::Dial(Machine& machine) {
  if (!machine.alive || machine.link) return;
  if (!up() || machine.frozen_until > now_) {
    After(kRedialSeconds, [this, &machine] { Dial(machine); });
    return;
  }
  machine.link = std::make_shared<Link>();
  machine.link->id = ++last_id_;
  machine.link->machine = &machine;
  machine.link->host = std::make_unique<LaneHost>(host_options_);
  links_[last_id_] = machine.link;
  v1::WorkerMessage::Hello hello;
  hello.set_build(options.build);
  hello.set_threads(machine.threads);
  EXPECT_TRUE(coordinator().Connect(last_id_, hello).ok());
}

void Cluster::HangUp(Machine& machine) {
  const std::shared_ptr<Link> link = std::exchange(machine.link, nullptr);
  if (!link) return;
  link->host.reset();
  Carry(link, link->arrival_up, [this, link] {
    if (links_.contains(link->id)) coordinator().Disconnect(link->id, "closed");
  });
  After(kRedialSeconds * random_.Fraction(), [this, &machine] { Dial(machine); });
}

void Cluster::Carry(const std::shared_ptr<Link>& link, double& arrival,
                    const std::function<void()>& deliver) {
  do {
    arrival = std::max(arrival, now_ + max_delay * random_.Fraction());
    agenda_.emplace(arrival, [link, deliver] {
      if (!link->cut) deliver();
    });
  } while (random_.Chance(duplicate_chance));
}

// A frozen machine does, once it thaws, all that it has missed, and in order.
void Cluster::OnMachine(const std::shared_ptr<Link>& link, const std::function<void()>& action) {
  agenda_.emplace(std::max(now_, link->machine->frozen_until), [link, action] {
    if (link->host) action();
  });
}

void Cluster::ToCoordinator(const std::shared_ptr<Link>& link, const v1::WorkerMessage& message) {
  link->last_sent = now_;
  differences += message.step_done().has_solution_difference() ? 1 : 0;
  Carry(link, link->arrival_up, [this, link, message] {
    // Even if it has let go of the worker: a real reader thread may be one message behind.
    if (up()) coordinator().Receive(link->id, message);
  });
}

void Cluster::StartTasks(const std::shared_ptr<Link>& link) {
  while (link->running < link->machine->threads) {
    std::optional<LaneHost::Task> next = link->host->NextTask();
    if (!next) return;
    ++link->running;
    const double seconds = link->machine->step_seconds * (0.8 + 0.4 * random_.Fraction());
    const auto task = std::make_shared<LaneHost::Task>(*std::move(next));
    const auto finish = [this, link, task, seconds] {
      task->Run();
      --link->running;
      if (std::optional<v1::WorkerMessage> message = link->host->Finish(*task, seconds)) {
        if (link->machine->tamper && message->has_step_done()) {
          link->machine->tamper(*message->mutable_step_done());
        }
        ToCoordinator(link, *message);
      }
      StartTasks(link);
    };
    After(seconds, [this, link, finish] { OnMachine(link, finish); });
  }
}

void Cluster::Send(WorkerId worker, v1::CoordinatorMessage message) {
  const std::shared_ptr<Link> link = links_.at(worker);
  Carry(link, link->arrival_down, [this, link, message] {
    OnMachine(link, [this, link, message] {
      const absl::Status status = link->host->Receive(message);
      EXPECT_TRUE(status.ok()) << status;
      StartTasks(link);
    });
  });
}

void Cluster::Disconnect(WorkerId worker, const std::string&) {
  const std::shared_ptr<Link> link = links_.extract(worker).mapped();
  Carry(link, link->arrival_down,
        [this, link] { OnMachine(link, [this, link] { HangUp(*link->machine); }); });
}

void Cluster::Log(LogLevel, const char* message, LogFields fields) {
  std::string& line = log.emplace_back(message);
  for (const LogField& field : fields) {
    std::visit([&](const auto& value) { absl::StrAppend(&line, " ", field.key, "=", value); },
               field.value);
  }
}

}  // namespace takt
