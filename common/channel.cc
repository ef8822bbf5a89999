#include "common/channel.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "absl/synchronization/mutex.h"
#include "common/process.h"
#include "common/status_macros.h"

namespace takt {
namespace {

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(const Endpoint& endpoint) {
  if (endpoint.cert_file.empty() != endpoint.key_file.empty()) {
    return absl::InvalidArgumentError("--tls-cert and --tls-key go together");
  }
  if (!endpoint.tls && endpoint.ca_file.empty() && endpoint.cert_file.empty()) {
    if (!endpoint.token_file.empty() && !IsLocalAddress(endpoint.address)) {
      return absl::InvalidArgumentError(
          "a token goes to another machine over TLS only: add --tls or --tls-ca");
    }
    return grpc::InsecureChannelCredentials();
  }
  grpc::SslCredentialsOptions options;
  if (!endpoint.ca_file.empty()) {
    TAKT_TRY_ASSIGN(options.pem_root_certs, ReadPemFile(endpoint.ca_file));
  }
  if (!endpoint.cert_file.empty()) {
    TAKT_TRY_ASSIGN(options.pem_cert_chain, ReadPemFile(endpoint.cert_file));
    TAKT_TRY_ASSIGN(options.pem_private_key, ReadPemFile(endpoint.key_file));
  }
  return grpc::SslCredentials(options);
}

}  // namespace

void TuneGrpc() { absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore); }

absl::StatusOr<std::string> ReadPemFile(const std::string& path) {
  TAKT_TRY_ASSIGN(std::string content, ReadFile(path));
  if (content.find("-----BEGIN ") == std::string::npos) {
    return absl::InvalidArgumentError(path + ": not a PEM file");
  }
  return content;
}

absl::StatusOr<Channel> OpenChannel(const Endpoint& endpoint) {
  TuneGrpc();
  const bool unix_socket = IsUnixSocket(endpoint.address);
  if (!unix_socket) TAKT_TRY(SplitAddress(endpoint.address).status());
  TAKT_TRY_ASSIGN(const auto credentials, Credentials(endpoint));
  Channel channel;
  if (!endpoint.token_file.empty()) {
    TAKT_TRY_ASSIGN(const auto tokens, ReadTokenFile(endpoint.token_file));
    channel.token = tokens.front();
  }
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  if (!unix_socket) {
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10000);
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10000);
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  }
  if (IsLocalAddress(endpoint.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  channel.grpc = grpc::CreateCustomChannel(endpoint.address, credentials, arguments);
  return channel;
}

}  // namespace takt
