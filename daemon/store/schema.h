// The tables of the store, as the steps that build them.

#ifndef TAKT_DAEMON_STORE_SCHEMA_H_
#define TAKT_DAEMON_STORE_SCHEMA_H_

#include <span>

#include "absl/status/status.h"
#include "daemon/store/database.h"

namespace takt {

// Step i takes the schema from version i to version i + 1. A released step never changes.
std::span<const char* const> SchemaSteps();

// Brings the database to the last version, all or nothing. Refuses, without writing, one that is
// damaged, of a later version, or another program's.
absl::Status Migrate(Database& database, std::span<const char* const> steps);

}  // namespace takt

#endif  // TAKT_DAEMON_STORE_SCHEMA_H_
