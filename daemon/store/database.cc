#include "daemon/store/database.h"

#include <sqlite3.h>

#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"

namespace takt {

int64_t Database::Row::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string_view Database::Row::Bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {data, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

Database::Database(const std::string& path) : name_(path.empty() ? "the temporary store" : path) {}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& path) {
  std::unique_ptr<Database> database(new Database(path));
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
  const int code = sqlite3_open_v2(path.c_str(), &database->handle_, flags, nullptr);
  if (code != SQLITE_OK) return database->Failure(code);
  return database;
}

Database::~Database() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(handle_);
}

absl::Status Database::Execute(const std::string& script) {
  const int code = sqlite3_exec(handle_, script.c_str(), nullptr, nullptr, nullptr);
  return code == SQLITE_OK ? absl::OkStatus() : Failure(code);
}

absl::Status Database::Query(const char* sql, Values values, const Visitor& visit) {
  sqlite3_stmt*& statement = statements_[sql];
  int code = SQLITE_OK;
  if (statement == nullptr) code = sqlite3_prepare_v2(handle_, sql, -1, &statement, nullptr);
  if (code != SQLITE_OK) return Failure(code);
  int index = 0;
  for (const Value& value : values) {
    if (code != SQLITE_OK) break;
    if (const auto* bytes = std::get_if<std::string_view>(&value)) {
      const char* data = bytes->empty() ? "" : bytes->data();  // A null pointer would bind NULL.
      code = sqlite3_bind_blob64(statement, ++index, data, bytes->size(), SQLITE_STATIC);
    } else {
      code = sqlite3_bind_int64(statement, ++index, std::get<int64_t>(value));
    }
  }
  absl::Status status;
  while (status.ok() && (code == SQLITE_OK || code == SQLITE_ROW)) {
    code = sqlite3_step(statement);
    if (code == SQLITE_ROW && visit) status = visit(Row(statement));
  }
  if (status.ok() && code != SQLITE_DONE) status = Failure(code);
  sqlite3_reset(statement);
  sqlite3_clear_bindings(statement);
  return status;
}

absl::StatusOr<int64_t> Database::QueryInteger(const char* sql, Values values) {
  int64_t result = 0;
  TAKT_TRY(Query(sql, values, [&](const Row& row) {
    result = row.Integer(0);
    return absl::OkStatus();
  }));
  return result;
}

absl::Status Database::Transact(const std::function<absl::Status()>& body) {
  TAKT_TRY(Query("BEGIN IMMEDIATE"));
  absl::Status status = body();
  if (status.ok()) status = Query("COMMIT");
  // After some errors SQLite has rolled back by itself.
  if (!status.ok() && sqlite3_get_autocommit(handle_) == 0) Query("ROLLBACK").IgnoreError();
  return status;
}

absl::Status Database::Damaged(const std::string& detail) const {
  return absl::DataLossError(absl::StrCat(name_, " is damaged: ", detail));
}

absl::Status Database::Failure(int code) const {
  const int cause = errno;
  const std::string detail = sqlite3_errmsg(handle_);
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) return Damaged(detail);
  if (code == SQLITE_FULL ||
      (code == SQLITE_IOERR && (cause == ENOSPC || cause == EDQUOT || cause == EFBIG))) {
    return absl::ResourceExhaustedError(absl::StrCat("cannot write ", name_, ": the disk is full"));
  }
  return absl::InternalError(absl::StrCat("cannot use ", name_, ": ", detail));
}

}  // namespace takt
