// The data directory: jobs with their models, events, solutions, epoch logs and checkpoints.
//
// A commit is all or nothing. One with an event in it is synced to disk before it returns; a power
// cut may undo the others, which hold only epochs that the lanes would compute again.
// Every value is read back against its hash. For one thread at a time.

#ifndef TAKT_DAEMON_STORE_STORE_H_
#define TAKT_DAEMON_STORE_STORE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "daemon/store/database.h"
#include "takt/v1/store.pb.h"

namespace takt {

// How much of a job's history is kept. The best solution always is.
struct Retention {
  int64_t events = 100000;
  int64_t solutions = 100;
  int64_t solution_bytes = int64_t{64} << 20;
};

// All that one commit writes for one job.
struct JobChange {
  struct Checkpoint {
    int lane = 0;
    std::string_view bytes;
  };
  // The merge of epoch `record.merge().epoch()`.
  struct Epoch {
    std::string shared;
    std::vector<uint64_t> report_hashes;
    std::vector<Checkpoint> checkpoints;
    int64_t keep_from = 0;  // No lane can need the log before this epoch.
  };

  v1::JobRecord record;
  std::optional<std::string_view> model;  // For a new job.
  std::vector<v1::Event> events;
  std::optional<std::string> solution;  // Number `record.job().solutions()`.
  std::optional<std::string>
      listed;  // A SolutionList that ends with that one. It is never dropped.
  std::optional<Epoch> epoch;
  bool drop_lanes = false;  // Removes the epoch log and the checkpoints.
};

class Store {
 public:
  // Creates the directory if need be, and locks it against other processes. An empty `directory`
  // gives a temporary store that is never synced.
  static absl::StatusOr<std::unique_ptr<Store>> Open(const std::string& directory,
                                                     Retention retention = {});
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  absl::Status Commit(const JobChange& change);
  // Works on a full disk too.
  absl::Status Delete(int64_t job);
  // Whether a commit of some size would go through. Leaves nothing behind.
  absl::Status Probe();

  // In order of submission. Throughout, `job` is JobRecord.number.
  absl::StatusOr<std::vector<v1::JobRecord>> ReadJobs();
  // Parts count from 0, and the one after the last is empty.
  absl::StatusOr<std::string> ReadModelPart(int64_t job, int64_t part);
  // The first `count` kept events that come after `after`.
  absl::StatusOr<std::vector<v1::Event>> ReadEvents(int64_t job, int64_t after, int64_t count);
  // Nothing if it is not kept.
  absl::StatusOr<std::optional<std::string>> ReadSolution(int64_t job, int64_t number);
  // The listed solutions from number `after` + 1, which exists, to the end of its epoch.
  absl::StatusOr<v1::SolutionList> ReadListed(int64_t job, int64_t after);
  absl::StatusOr<std::string> ReadSharedState(int64_t job, int64_t epoch);
  absl::StatusOr<uint64_t> ReadReportHash(int64_t job, int64_t epoch, int lane);
  // For each lane, the epoch of its checkpoint, or 0.
  absl::StatusOr<std::vector<int64_t>> ReadCheckpointEpochs(int64_t job, int lanes);
  absl::StatusOr<std::string> ReadCheckpoint(int64_t job, int lane);

  absl::StatusOr<int64_t> SizeInBytes();
  Database& database() { return *database_; }

 private:
  // The kinds of row in the table `items`. The values are on disk.
  enum Shelf : int64_t {
    kModelPart = 1,     // By position: a piece of the encoded Model.
    kEvent = 2,         // By sequence number: an Event without its solution.
    kSolution = 3,      // By Job.solutions: a Solution.
    kSharedState = 4,   // By epoch: a SharedState.
    kReportHashes = 5,  // By epoch: 8 bytes for each lane, least significant first.
    kListed = 20,       // By the number of its last solution: a SolutionList.
  };

  Store(std::string directory, Retention retention);
  absl::Status Lock();
  void KeepReserve();
  absl::Status SetDurable(bool durable);
  absl::Status Write(const JobChange& change);
  absl::Status WriteEpoch(int64_t job, int64_t epoch, const JobChange::Epoch& entry);
  absl::Status Put(int64_t job, Shelf shelf, int64_t number, std::string_view data);
  absl::Status DropBefore(int64_t job, Shelf shelf, int64_t number);
  absl::StatusOr<std::optional<std::string>> Get(int64_t job, Shelf shelf, int64_t number);
  absl::StatusOr<std::string> Require(absl::StatusOr<std::optional<std::string>> value);
  absl::StatusOr<std::optional<std::string>> ReadOne(const char* sql, Database::Values values);
  // For a row that starts with (hash, data).
  absl::Status Verify(const Database::Row& row) const;

  std::string directory_;
  Retention retention_;
  int lock_fd_ = -1;
  std::optional<bool> durable_;
  std::unique_ptr<Database> database_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_STORE_STORE_H_
