#include "daemon/store/store.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <limits>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "daemon/store/schema.h"
#include "solver/portfolio/merge/merge.h"

namespace takt {
namespace {

constexpr size_t kModelPartBytes = size_t{1} << 20;
// Deleting a job takes some space before it frees any. This much is set aside for it.
constexpr off_t kReserveBytes = off_t{8} << 20;

int64_t Hash(std::string_view data) { return static_cast<int64_t>(HashBytes(data)); }

void SyncDirectory(const std::string& path) {
  const int fd = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0) return;
  fsync(fd);
  close(fd);
}

}  // namespace

Store::Store(std::string directory, Retention retention)
    : directory_(std::move(directory)), retention_(retention) {}

Store::~Store() {
  database_.reset();
  if (lock_fd_ >= 0) close(lock_fd_);
}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const std::string& directory,
                                                   Retention retention) {
  std::unique_ptr<Store> store(new Store(directory, retention));
  const bool temporary = directory.empty();
  if (!temporary) TAKT_TRY(store->Lock());
  TAKT_TRY_ASSIGN(store->database_, Database::Open(temporary ? "" : directory + "/takt.db"));
  Database& database = *store->database_;
  if (temporary) TAKT_TRY(database.Execute("PRAGMA page_size = 16384; PRAGMA cache_size = -32768"));
  TAKT_TRY(Migrate(database, SchemaSteps()));
  TAKT_TRY(database.Execute("PRAGMA secure_delete = OFF"));
  if (temporary) {
    TAKT_TRY(database.Execute("PRAGMA journal_mode = MEMORY"));
  } else {
    TAKT_TRY(database.Execute("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 16777216"));
    store->KeepReserve();
  }
  return store;
}

absl::Status Store::Lock() {
  std::error_code error;
  if (std::filesystem::create_directories(directory_, error)) {
    chmod(directory_.c_str(), 0700);
    SyncDirectory(directory_ + "/..");
  }
  if (!error) lock_fd_ = open((directory_ + "/lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (lock_fd_ < 0) {
    return absl::InvalidArgumentError(absl::StrCat("cannot use the data directory ", directory_,
                                                   ": ",
                                                   error ? error.message() : std::strerror(errno)));
  }
  if (flock(lock_fd_, LOCK_EX | LOCK_NB) != 0) {
    return absl::UnavailableError(
        errno == EWOULDBLOCK
            ? absl::StrCat("another taktd is using ", directory_)
            : absl::StrCat("cannot lock ", directory_, ": ", std::strerror(errno)));
  }
  return absl::OkStatus();
}

void Store::KeepReserve() {
  const std::string path = directory_ + "/reserve";
  const int fd = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  if (fd < 0) return;
  if (posix_fallocate(fd, 0, kReserveBytes) != 0) unlink(path.c_str());
  close(fd);
}

absl::Status Store::SetDurable(bool durable) {
  if (directory_.empty() || durable_ == durable) return absl::OkStatus();
  TAKT_TRY(
      database_->Execute(durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL"));
  durable_ = durable;
  return absl::OkStatus();
}

absl::Status Store::Commit(const JobChange& change) {
  TAKT_TRY(SetDurable(!change.events.empty()));
  return database_->Transact([&] { return Write(change); });
}

absl::Status Store::Write(const JobChange& change) {
  const int64_t job = change.record.number();
  const std::string record = change.record.SerializeAsString();
  TAKT_TRY(database_->Query("INSERT OR REPLACE INTO jobs VALUES (?, ?, ?)",
                            {job, Hash(record), record}));
  if (change.model) {
    int64_t part = 0;
    for (size_t at = 0; at < change.model->size(); at += kModelPartBytes) {
      TAKT_TRY(Put(job, kModelPart, part++, change.model->substr(at, kModelPartBytes)));
    }
  }
  for (const v1::Event& event : change.events) {
    TAKT_TRY(Put(job, kEvent, event.sequence(), event.SerializeAsString()));
    TAKT_TRY(DropBefore(job, kEvent, event.sequence() - retention_.events + 1));
  }
  if (change.solution) {
    const int64_t number = change.record.job().solutions();
    const int64_t fitting = retention_.solution_bytes / (std::ssize(*change.solution) + 1);
    const int64_t kept = std::clamp<int64_t>(fitting, 1, retention_.solutions);
    TAKT_TRY(DropBefore(job, kSolution, number - kept + 1));
    TAKT_TRY(Put(job, kSolution, number, *change.solution));
  }
  if (change.listed) TAKT_TRY(Put(job, kListed, change.record.job().solutions(), *change.listed));
  if (change.drop_lanes) {
    TAKT_TRY(DropBefore(job, kSharedState, std::numeric_limits<int64_t>::max()));
    TAKT_TRY(DropBefore(job, kReportHashes, std::numeric_limits<int64_t>::max()));
    return database_->Query("DELETE FROM checkpoints WHERE job = ?", {job});
  }
  return change.epoch ? WriteEpoch(job, change.record.merge().epoch(), *change.epoch)
                      : absl::OkStatus();
}

absl::Status Store::WriteEpoch(int64_t job, int64_t epoch, const JobChange::Epoch& entry) {
  std::string hashes;
  for (const uint64_t hash : entry.report_hashes) {
    for (int byte = 0; byte < 8; ++byte) hashes.push_back(static_cast<char>(hash >> (8 * byte)));
  }
  if (!entry.checkpoints.empty()) {
    TAKT_TRY(DropBefore(job, kSharedState, entry.keep_from));
    TAKT_TRY(DropBefore(job, kReportHashes, entry.keep_from));
  }
  for (const JobChange::Checkpoint& checkpoint : entry.checkpoints) {
    TAKT_TRY(database_->Query(
        "INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?)",
        {job, int64_t{checkpoint.lane}, epoch, Hash(checkpoint.bytes), checkpoint.bytes}));
  }
  TAKT_TRY(Put(job, kSharedState, epoch, entry.shared));
  return Put(job, kReportHashes, epoch, hashes);
}

absl::Status Store::Delete(int64_t job) {
  TAKT_TRY(SetDurable(true));
  const auto erase = [&]() -> absl::Status {
    TAKT_TRY(database_->Query("DELETE FROM items WHERE job = ?", {job}));
    TAKT_TRY(database_->Query("DELETE FROM checkpoints WHERE job = ?", {job}));
    return database_->Query("DELETE FROM jobs WHERE job = ?", {job});
  };
  absl::Status status = database_->Transact(erase);
  if (directory_.empty()) return status;
  if (absl::IsResourceExhausted(status)) {
    unlink((directory_ + "/reserve").c_str());
    status = database_->Transact(erase);
  }
  // Hands the space back to the file system. Where that fails, SQLite reuses it instead.
  database_->Execute("PRAGMA incremental_vacuum").IgnoreError();
  database_->Execute("PRAGMA wal_checkpoint(TRUNCATE)").IgnoreError();
  KeepReserve();
  return status;
}

absl::Status Store::Probe() {
  constexpr int64_t kNoJob = 0;
  TAKT_TRY(Put(kNoJob, kModelPart, 0, std::string(kModelPartBytes, '.')));
  return database_->Query("DELETE FROM items WHERE job = ?", {kNoJob});
}

absl::StatusOr<std::vector<v1::JobRecord>> Store::ReadJobs() {
  std::vector<v1::JobRecord> records;
  TAKT_TRY(database_->Query(
      "SELECT hash, data FROM jobs ORDER BY job", {}, [&](const Database::Row& row) {
        TAKT_TRY(Verify(row));
        const bool parsed = records.emplace_back().ParseFromString(std::string(row.Bytes(1)));
        return parsed ? absl::OkStatus() : database_->Damaged("a job cannot be decoded");
      }));
  return records;
}

absl::StatusOr<std::string> Store::ReadModelPart(int64_t job, int64_t part) {
  TAKT_TRY_ASSIGN(std::optional<std::string> data, Get(job, kModelPart, part));
  return std::move(data).value_or("");
}

absl::StatusOr<std::vector<v1::Event>> Store::ReadEvents(int64_t job, int64_t after,
                                                         int64_t count) {
  std::vector<v1::Event> events;
  TAKT_TRY(database_->Query(
      "SELECT hash, data FROM items WHERE job = ? AND kind = ? AND number > ? "
      "ORDER BY number LIMIT ?",
      {job, kEvent, after, count}, [&](const Database::Row& row) {
        TAKT_TRY(Verify(row));
        const bool parsed = events.emplace_back().ParseFromString(std::string(row.Bytes(1)));
        return parsed ? absl::OkStatus() : database_->Damaged("an event cannot be decoded");
      }));
  return events;
}

absl::StatusOr<std::optional<std::string>> Store::ReadSolution(int64_t job, int64_t number) {
  return Get(job, kSolution, number);
}

absl::StatusOr<v1::SolutionList> Store::ReadListed(int64_t job, int64_t after) {
  v1::SolutionList list;
  int64_t wanted = 0;
  TAKT_TRY(database_->Query(
      "SELECT hash, data, number FROM items WHERE job = ? AND kind = ? AND number > ? "
      "ORDER BY number LIMIT 1",
      {job, kListed, after}, [&](const Database::Row& row) {
        TAKT_TRY(Verify(row));
        if (list.ParseFromString(std::string(row.Bytes(1)))) wanted = row.Integer(2) - after;
        return absl::OkStatus();
      }));
  if (wanted == 0 || wanted > list.solutions_size()) {
    return database_->Damaged("a listed solution is missing");
  }
  list.mutable_solutions()->DeleteSubrange(0, list.solutions_size() - static_cast<int>(wanted));
  return list;
}

absl::StatusOr<std::string> Store::ReadSharedState(int64_t job, int64_t epoch) {
  return Require(Get(job, kSharedState, epoch));
}

absl::StatusOr<uint64_t> Store::ReadReportHash(int64_t job, int64_t epoch, int lane) {
  TAKT_TRY_ASSIGN(const std::string hashes, Require(Get(job, kReportHashes, epoch)));
  if (std::ssize(hashes) < 8 * (int64_t{lane} + 1)) return database_->Damaged("a hash is missing");
  uint64_t hash = 0;
  for (int byte = 7; byte >= 0; --byte) {
    hash = hash << 8 | static_cast<uint8_t>(hashes[8 * lane + byte]);
  }
  return hash;
}

absl::StatusOr<std::vector<int64_t>> Store::ReadCheckpointEpochs(int64_t job, int lanes) {
  std::vector<int64_t> epochs(lanes);
  TAKT_TRY(database_->Query(
      "SELECT lane, epoch FROM checkpoints WHERE job = ? AND lane >= 0 AND lane < ?",
      {job, int64_t{lanes}}, [&](const Database::Row& row) {
        epochs[row.Integer(0)] = row.Integer(1);
        return absl::OkStatus();
      }));
  return epochs;
}

absl::StatusOr<std::string> Store::ReadCheckpoint(int64_t job, int lane) {
  return Require(ReadOne("SELECT hash, data FROM checkpoints WHERE job = ? AND lane = ?",
                         {job, int64_t{lane}}));
}

absl::StatusOr<int64_t> Store::SizeInBytes() {
  return database_->QueryInteger(
      "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()");
}

absl::Status Store::Put(int64_t job, Shelf shelf, int64_t number, std::string_view data) {
  return database_->Query("INSERT OR REPLACE INTO items VALUES (?, ?, ?, ?, ?)",
                          {job, shelf, number, Hash(data), data});
}

absl::Status Store::DropBefore(int64_t job, Shelf shelf, int64_t number) {
  if (number <= 1) return absl::OkStatus();
  return database_->Query("DELETE FROM items WHERE job = ? AND kind = ? AND number < ?",
                          {job, shelf, number});
}

absl::StatusOr<std::optional<std::string>> Store::Get(int64_t job, Shelf shelf, int64_t number) {
  return ReadOne("SELECT hash, data FROM items WHERE job = ? AND kind = ? AND number = ?",
                 {job, shelf, number});
}

absl::StatusOr<std::string> Store::Require(absl::StatusOr<std::optional<std::string>> value) {
  if (!value.ok()) return value.status();
  if (!value->has_value()) return database_->Damaged("a row is missing");
  return **std::move(value);
}

absl::StatusOr<std::optional<std::string>> Store::ReadOne(const char* sql,
                                                          Database::Values values) {
  std::optional<std::string> data;
  TAKT_TRY(database_->Query(sql, values, [&](const Database::Row& row) {
    data = row.Bytes(1);
    return Verify(row);
  }));
  return data;
}

absl::Status Store::Verify(const Database::Row& row) const {
  if (row.Integer(0) == Hash(row.Bytes(1))) return absl::OkStatus();
  return database_->Damaged("a value does not match its hash");
}

}  // namespace takt
