// Early returns for absl::Status and absl::StatusOr.

#ifndef TAKT_COMMON_STATUS_MACROS_H_
#define TAKT_COMMON_STATUS_MACROS_H_

#include <utility>

#include "absl/status/statusor.h"

#define TAKT_TRY(expression)                                                            \
  do {                                                                                  \
    if (absl::Status takt_status = (expression); !takt_status.ok()) return takt_status; \
  } while (false)

// TAKT_TRY_ASSIGN(const int n, Count()) declares or assigns `n`, or returns the error.
#define TAKT_TRY_ASSIGN(target, expression) \
  TAKT_TRY_ASSIGN_AS(TAKT_TRY_NAME(__LINE__), target, expression)

#define TAKT_TRY_PASTE(a, b) a##b
#define TAKT_TRY_NAME(line) TAKT_TRY_PASTE(takt_result_, line)
#define TAKT_TRY_ASSIGN_AS(name, target, expression) \
  auto name = (expression);                          \
  if (!name.ok()) return name.status();              \
  target = *std::move(name)

#endif  // TAKT_COMMON_STATUS_MACROS_H_
