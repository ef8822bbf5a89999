// gRPC channels to a coordinator, and statuses in gRPC's type.

#ifndef TAKT_COMMON_CHANNEL_H_
#define TAKT_COMMON_CHANNEL_H_

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/endpoint.h"

namespace takt {

// A channel notices a silent peer within 20 seconds. To redial without delay, open a new one.
struct Channel {
  std::shared_ptr<grpc::Channel> grpc;
  std::string token;

  void Authorize(grpc::ClientContext& context) const {
    if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
  }
};

// Turns off the deadlock detector that Debian leaves on in Abseil's mutexes, which gRPC uses.
// It takes a global lock on every acquisition.
void TuneGrpc();

// Reads the endpoint's files. Connects only at the first call.
absl::StatusOr<Channel> OpenChannel(const Endpoint& endpoint);

// Reads a file that must hold a certificate or a key.
absl::StatusOr<std::string> ReadPemFile(const std::string& path);

inline absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

inline grpc::Status ToGrpc(const absl::Status& status) {
  // The message travels in a header, and peers refuse headers of more than a few kilobytes.
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message().substr(0, 2000))};
}

}  // namespace takt

#endif  // TAKT_COMMON_CHANNEL_H_
