// taktd: the coordinator's program. It reads the flags, starts the parts, and stops them in order.

#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <iostream>
#include <limits>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "common/build.h"
#include "common/endpoint.h"
#include "common/flags.h"
#include "common/process.h"
#include "common/status_macros.h"
#include "daemon/server/http_server.h"
#include "daemon/server/hub.h"
#include "daemon/server/local_worker.h"
#include "daemon/server/rpc_server.h"

namespace takt {
namespace {

// A private daemon has a user waiting, who should hear of a worker that cannot stay up.
constexpr int kMaxPrivateWorkerDeaths = 3;

struct Settings {
  CoordinatorOptions coordinator;
  RpcOptions rpc;
  SecurityOptions security;
  std::string data_directory;
  std::string http_address;
  std::optional<int64_t> max_model_bytes;
  std::optional<int64_t> max_enumeration_bytes;
  int local_workers = 0;
  bool is_private = false;
  std::optional<int> ready_fd;
  std::string log_level = "info";
};

void AddFlags(Flags& flags, Settings& settings) {
  constexpr int kMax = std::numeric_limits<int>::max();
  settings.rpc.address = kDefaultAddress;
  flags.Text("--listen", settings.rpc.address, "HOST:PORT",
             "For clients and workers; or unix:PATH");
  flags.Text("--data-dir", settings.data_directory, "DIR", "Where jobs are kept (required)");
  flags.Text("--http", settings.http_address, "HOST:PORT",
             "For the dashboard, /metrics, /healthz and /readyz");
  flags.Number("--local-workers", settings.local_workers, 0, kMostThreads,
               "Also run a worker with this many threads");

  SecurityOptions& security = settings.security;
  flags.Text("--tls-cert", security.cert_file, "FILE", "The server's certificate chain");
  flags.Text("--tls-key", security.key_file, "FILE", "Its private key");
  flags.Text("--tls-client-ca", security.client_ca_file, "FILE",
             "Require certificates that these authorities signed");
  flags.Text("--client-token-file", security.client_token_file, "FILE",
             "Clients' tokens, one a line");
  flags.Text("--worker-token-file", security.worker_token_file, "FILE",
             "Workers' tokens, one a line");
  flags.Switch("--insecure", security.insecure, "Listen beyond loopback without TLS and tokens");

  CoordinatorOptions& options = settings.coordinator;
  flags.Bytes("--max-model-size", settings.max_model_bytes, "Of an encoded model (default: 1G)");
  flags.Bytes("--max-enumeration-size", settings.max_enumeration_bytes,
              "Of all solutions that one job lists (default: 4G)");
  flags.Number("--max-expression-depth", options.max_expression_depth, 1, kMax, "Of a model");
  flags.Number("--max-lanes", options.max_lanes, 1, 65536, "Of a job");
  flags.Number("--max-jobs", options.max_jobs, 1, kMax, "Kept at once, ended ones included");
  flags.Number("--max-subscribers", settings.rpc.max_subscribers, 1, kMax, "Watching at once");
  flags.Number("--worker-timeout", options.worker_timeout_seconds, 2.0, 86400.0,
               "Seconds of silence before a worker is given up");
  flags.Number("--straggler-timeout", options.straggler_seconds, 0.1, 86400.0,
               "The least seconds before a late lane is also run elsewhere");

  flags.Choice("--log-level", settings.log_level, {"info", "warning", "error", "off"},
               "What to log");
  flags.Number("--ready-fd", settings.ready_fd, 3, kMax,
               "Once listening, write the addresses to this descriptor and close it");
  flags.Switch("--private", settings.is_private,
               "Keep nothing, and listen on a socket of its own, as for `takt solve`");
}

absl::Status Complete(Settings& settings) {
  if (settings.is_private != settings.data_directory.empty()) {
    return absl::InvalidArgumentError(settings.is_private ? "--private keeps no --data-dir"
                                                          : "--data-dir is required");
  }
  CoordinatorOptions& options = settings.coordinator;
  options.build = BuildId();
  options.max_model_bytes = settings.max_model_bytes.value_or(options.max_model_bytes);
  options.max_enumeration_bytes =
      settings.max_enumeration_bytes.value_or(options.max_enumeration_bytes);
  if (options.max_model_bytes > std::numeric_limits<int>::max()) {
    return absl::InvalidArgumentError("--max-model-size must be below 2G, as a message must");
  }
  TAKT_TRY(CheckExposure(settings.security, settings.rpc.address));
  if (settings.http_address.empty()) return absl::OkStatus();
  return CheckExposure(settings.security, settings.http_address);
}

std::unique_ptr<LocalWorker> StartLocalWorker(const Settings& settings, const std::string& address,
                                              Hub& hub) {
  std::vector<std::string> command = {SiblingProgram("takt-worker"), "--coordinator=" + address,
                                      absl::StrCat("--threads=", settings.local_workers),
                                      "--log-level=" + settings.log_level, "--exit-if-refused"};
  auto on_death = [&settings, &hub, deaths = 0](const std::string& ending) mutable {
    Log(LogLevel::kWarning, "local worker ended", {{"cause", ending}});
    if (settings.is_private && ++deaths >= kMaxPrivateWorkerDeaths) {
      hub.With(
          [&](Coordinator& c) { c.FailAllJobs("the worker keeps ending, last with " + ending); });
    }
  };
  return std::make_unique<LocalWorker>(std::move(command), std::move(on_death));
}

absl::Status Serve(Settings& settings) {
  TAKT_TRY(Complete(settings));
  TAKT_TRY_ASSIGN(const AccessPolicy policy, AccessPolicy::Load(settings.security));
  if (settings.local_workers > 0 && access(SiblingProgram("takt-worker").c_str(), X_OK) != 0) {
    return absl::InternalError("cannot run " + SiblingProgram("takt-worker"));
  }
  TAKT_TRY_ASSIGN(const auto hub, Hub::Open(settings.coordinator, settings.data_directory));

  std::string socket_directory;
  const auto remove_socket = [&] {
    std::error_code ignored;
    if (!socket_directory.empty()) std::filesystem::remove_all(socket_directory, ignored);
  };
  const absl::Cleanup cleanup = remove_socket;
  const bool guarded = settings.security.tls() || settings.security.tokens();
  if (settings.is_private || (settings.local_workers > 0 && guarded)) {
    TAKT_TRY_ASSIGN(socket_directory, MakeSocketDirectory());
    (settings.is_private ? settings.rpc.address : settings.rpc.trusted_address) =
        "unix:" + socket_directory + "/socket";
  }

  std::unique_ptr<HttpServer> http;
  if (!settings.http_address.empty()) {
    TAKT_TRY_ASSIGN(http,
                    HttpServer::Start(*hub, settings.http_address, settings.security, policy));
  }
  TAKT_TRY_ASSIGN(const auto rpc, RpcServer::Start(*hub, settings.rpc, settings.security, policy));
  const std::string http_address = http ? http->address() : "";
  Log(LogLevel::kInfo, "listening",
      {{"address", rpc->address()}, {"http", http_address}, {"build", std::string(BuildId())}});
  if (settings.ready_fd) {
    dprintf(*settings.ready_fd, "%s\n%s\n", rpc->address().c_str(), http_address.c_str());
    close(*settings.ready_fd);
  }
  std::unique_ptr<LocalWorker> worker;
  if (settings.local_workers > 0) {
    const std::string& trusted = settings.rpc.trusted_address;
    worker = StartLocalWorker(settings, trusted.empty() ? rpc->address() : trusted, *hub);
  }

  Log(LogLevel::kInfo, "stopping", {{"signal", WaitForStopSignal()}});
  if (settings.is_private) {
    // There is nothing to save, and a user is waiting.
    remove_socket();
    worker.reset();
    _exit(kExitDone);
  }
  hub->Drain();
  return absl::OkStatus();
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) {
  takt::HoldStopSignals();
  takt::Settings settings;
  takt::Flags flags("taktd", "The Takt coordinator: keeps jobs, and runs them on workers.");
  takt::AddFlags(flags, settings);
  flags.Examples(
      "taktd --listen 127.0.0.1:7411 --data-dir jobs --http 127.0.0.1:7412 --local-workers 4");
  if (const std::optional<int> exit = flags.Parse(argc, argv)) return *exit;
  // These are for clients. The local worker would inherit them, and needs none.
  for (const char* name : {"TAKT_TLS_CA", "TAKT_TLS_CERT", "TAKT_TLS_KEY", "TAKT_TOKEN_FILE"}) {
    unsetenv(name);
  }
  takt::StartLogging(settings.log_level);
  const absl::Status status = takt::Serve(settings);
  if (status.ok()) return takt::kExitDone;
  std::cerr << "taktd: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? takt::kExitBadInput : takt::kExitFailure;
}
