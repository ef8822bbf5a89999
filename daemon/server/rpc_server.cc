#include "daemon/server/rpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/security/auth_metadata_processor.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"
#include "common/channel.h"
#include "common/status_macros.h"
#include "daemon/server/hub.h"
#include "daemon/server/services.h"

namespace takt {
namespace {

// A message may be this much larger than the largest model: a start or a checkpoint has no limit
// of its own.
constexpr int64_t kMessageSlackBytes = int64_t{256} << 20;

class Gate final : public grpc::AuthMetadataProcessor {
 public:
  explicit Gate(AccessPolicy policy) : policy_(std::move(policy)) {}

  bool IsBlocking() const override { return false; }

  grpc::Status Process(const InputMetadata& headers, grpc::AuthContext*, OutputMetadata*,
                       OutputMetadata*) override {
    const auto header = [&](const char* name) {
      const auto found = headers.find(name);
      if (found == headers.end()) return std::string_view();
      return std::string_view(found->second.data(), found->second.size());
    };
    const std::string_view method = header(":path");
    if (method.starts_with("/grpc.health.v1.Health/")) return grpc::Status::OK;
    const Role role = method.starts_with("/takt.v1.Coordination/") ? Role::kWorker : Role::kClient;
    return ToGrpc(policy_.Check(role, header("authorization")));
  }

 private:
  const AccessPolicy policy_;
};

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> Credentials(
    const std::string& address, const SecurityOptions& security, const AccessPolicy& policy) {
  if (!security.tls() && !security.tokens()) return grpc::InsecureServerCredentials();
  std::shared_ptr<grpc::ServerCredentials> credentials;
  if (security.tls()) {
    grpc::SslServerCredentialsOptions tls;
    auto& pair = tls.pem_key_cert_pairs.emplace_back();
    TAKT_TRY_ASSIGN(pair.cert_chain, ReadPemFile(security.cert_file));
    TAKT_TRY_ASSIGN(pair.private_key, ReadPemFile(security.key_file));
    if (!security.client_ca_file.empty()) {
      TAKT_TRY_ASSIGN(tls.pem_root_certs, ReadPemFile(security.client_ca_file));
      tls.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
    }
    credentials = grpc::SslServerCredentials(tls);
  } else {
    // Plain text on the wire, but unlike insecure credentials these can have a gate.
    credentials =
        grpc::experimental::LocalServerCredentials(IsUnixSocket(address) ? UDS : LOCAL_TCP);
  }
  if (security.tokens()) credentials->SetAuthMetadataProcessor(std::make_shared<Gate>(policy));
  return credentials;
}

}  // namespace

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(Hub& hub, const RpcOptions& options,
                                                            const SecurityOptions& security,
                                                            const AccessPolicy& policy) {
  TuneGrpc();
  TAKT_TRY_ASSIGN(const auto credentials, Credentials(options.address, security, policy));
  std::unique_ptr<RpcServer> server(new RpcServer());
  server->solver_ = MakeSolverService(hub, options.max_subscribers);
  server->coordination_ = MakeCoordinationService(hub);

  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(options.address, credentials, &port);
  if (!options.trusted_address.empty()) {
    builder.AddListeningPort(options.trusted_address, grpc::InsecureServerCredentials());
  }
  builder.RegisterService(server->solver_.get()).RegisterService(server->coordination_.get());
  builder.SetMaxReceiveMessageSize(static_cast<int>(std::min<int64_t>(
      hub.options().max_model_bytes + kMessageSlackBytes, std::numeric_limits<int>::max())));
  // Otherwise a second daemon on the same port would silently get half the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // Frees the places of subscribers that have vanished. A suspended local client keeps its own.
  if (!IsUnixSocket(options.address)) {
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60000);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  }
  server->server_ = builder.BuildAndStart();
  if (!server->server_ || port == 0) {
    return absl::UnavailableError(absl::StrCat(
        "cannot listen on ", options.address, ": the address is in use or not of this machine",
        security.tls() ? ", or the key is not that of the certificate" : ""));
  }
  server->server_->GetHealthCheckService()->SetServingStatus("takt.v1.Solver", true);
  const std::string& address = options.address;
  server->address_ = IsUnixSocket(address)
                         ? address
                         : absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
  return server;
}

RpcServer::~RpcServer() {
  if (!server_) return;
  server_->GetHealthCheckService()->Shutdown();
  server_->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
}

}  // namespace takt
