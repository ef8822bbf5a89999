#include "daemon/store/schema.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"

namespace takt {
namespace {

constexpr int64_t kApplicationId = 0x54616b74;  // "Takt"

// In every table `job` is JobRecord.number, and `hash` is the XXH3 of `data`.
constexpr std::array kSteps = {R"sql(
  CREATE TABLE jobs (job INTEGER PRIMARY KEY, hash INTEGER NOT NULL, data BLOB NOT NULL);
  -- kind is a Store::Shelf, which says what number and data mean.
  CREATE TABLE items (job INTEGER NOT NULL, kind INTEGER NOT NULL, number INTEGER NOT NULL,
                      hash INTEGER NOT NULL, data BLOB NOT NULL, UNIQUE (job, kind, number));
  CREATE TABLE checkpoints (job INTEGER NOT NULL, lane INTEGER NOT NULL, epoch INTEGER NOT NULL,
                            hash INTEGER NOT NULL, data BLOB NOT NULL, UNIQUE (job, lane));
)sql"};

}  // namespace

std::span<const char* const> SchemaSteps() { return kSteps; }

absl::Status Migrate(Database& database, std::span<const char* const> steps) {
  TAKT_TRY_ASSIGN(const int64_t owner, database.QueryInteger("PRAGMA application_id"));
  TAKT_TRY_ASSIGN(const int64_t version, database.QueryInteger("PRAGMA user_version"));
  TAKT_TRY_ASSIGN(const int64_t tables,
                  database.QueryInteger("SELECT count(*) FROM sqlite_schema"));
  if ((owner != kApplicationId && (tables > 0 || version != 0)) || version < 0) {
    return database.Damaged("it is not a store of Takt's");
  }
  if (version > std::ssize(steps)) {
    return absl::FailedPreconditionError(absl::StrCat("the store has schema version ", version,
                                                      ", and this taktd knows up to ", steps.size(),
                                                      ": run a later taktd"));
  }
  TAKT_TRY(database.Query("PRAGMA quick_check(1)", {}, [&](const Database::Row& row) {
    return row.Bytes(0) == "ok" ? absl::OkStatus() : database.Damaged(std::string(row.Bytes(0)));
  }));
  if (version == std::ssize(steps)) return absl::OkStatus();
  // Takes effect only before the first table.
  if (version == 0) TAKT_TRY(database.Execute("PRAGMA auto_vacuum = INCREMENTAL"));
  return database.Transact([&]() -> absl::Status {
    for (const char* step : steps.subspan(version)) TAKT_TRY(database.Execute(step));
    return database.Execute(absl::StrCat("PRAGMA application_id = ", kApplicationId,
                                         "; PRAGMA user_version = ", steps.size()));
  });
}

}  // namespace takt
