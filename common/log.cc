#include "common/log.h"

#include <grpc/support/log.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

namespace takt {

void StartLogging(const std::string& level) {
  auto logger = spdlog::stderr_logger_mt("takt");
  logger->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})",
                      spdlog::pattern_time_type::utc);
  logger->set_level(spdlog::level::from_str(level));
  spdlog::set_default_logger(logger);
  gpr_set_log_function([](gpr_log_func_args* args) {
    Log(LogLevel::kWarning, "grpc", {{"detail", std::string(args->message)}});
  });
}

void Log(LogLevel level, const char* message, LogFields fields) {
  const auto severity = level == LogLevel::kInfo      ? spdlog::level::info
                        : level == LogLevel::kWarning ? spdlog::level::warn
                                                      : spdlog::level::err;
  if (!spdlog::should_log(severity)) return;
  nlohmann::ordered_json line = {{"message", message}};
  for (const LogField& field : fields) {
    std::visit([&](const auto& value) { line[field.key] = value; }, field.value);
  }
  const std::string text = line.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  // The pattern supplies the braces.
  spdlog::log(severity, spdlog::string_view_t(text.data() + 1, text.size() - 2));
}

}  // namespace takt
