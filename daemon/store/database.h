// SQLite with statuses: a full disk is RESOURCE_EXHAUSTED and a damaged file DATA_LOSS.
// For one thread at a time.

#ifndef TAKT_DAEMON_STORE_DATABASE_H_
#define TAKT_DAEMON_STORE_DATABASE_H_

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace takt {

class Database {
 public:
  // An integer or a blob.
  using Value = std::variant<int64_t, std::string_view>;
  using Values = std::initializer_list<Value>;

  // Valid until the visitor returns.
  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    int64_t Integer(int column) const;
    std::string_view Bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };
  using Visitor = std::function<absl::Status(const Row&)>;

  // An empty `path` gives a temporary database that vanishes with the process.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& path);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  // Runs any number of statements.
  absl::Status Execute(const std::string& script);
  // Runs one statement, which stays compiled: `sql` must be a literal.
  absl::Status Query(const char* sql, Values values = {}, const Visitor& visit = nullptr);
  // The first column of the last row; 0 if there is none.
  absl::StatusOr<int64_t> QueryInteger(const char* sql, Values values = {});
  // Runs `body` as one transaction, and undoes it if it fails.
  absl::Status Transact(const std::function<absl::Status()>& body);

  // DATA_LOSS, naming the file.
  absl::Status Damaged(const std::string& detail) const;

 private:
  explicit Database(const std::string& path);
  absl::Status Failure(int code) const;

  std::string name_;
  sqlite3* handle_ = nullptr;
  std::map<const char*, sqlite3_stmt*> statements_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_STORE_DATABASE_H_
