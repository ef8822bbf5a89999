// The gRPC server: the two services, health and reflection.
//
// Tokens are checked in one place, on a call's headers, before any of its messages is taken in.

#ifndef TAKT_DAEMON_SERVER_RPC_SERVER_H_
#define TAKT_DAEMON_SERVER_RPC_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "daemon/server/access.h"

namespace grpc {
class Server;
class Service;
}  // namespace grpc

namespace takt {

class Hub;

struct RpcOptions {
  std::string address;
  // If not empty, a second address that takes calls with no credentials: a socket in a directory
  // that only this user can enter.
  std::string trusted_address;
  int max_subscribers = 4096;
};

class RpcServer {
 public:
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(Hub& hub, const RpcOptions& options,
                                                          const SecurityOptions& security,
                                                          const AccessPolicy& policy);
  // Gives running calls a second to end. Drain the hub first.
  ~RpcServer();

  // With the port that was chosen, if it was given as 0.
  const std::string& address() const { return address_; }

 private:
  RpcServer() = default;

  std::string address_;
  std::unique_ptr<grpc::Service> solver_;
  std::unique_ptr<grpc::Service> coordination_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_SERVER_RPC_SERVER_H_
