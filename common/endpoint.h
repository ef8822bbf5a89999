// How a client or a worker reaches a coordinator.

#ifndef TAKT_COMMON_ENDPOINT_H_
#define TAKT_COMMON_ENDPOINT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace takt {

class Flags;

inline constexpr const char* kDefaultAddress = "127.0.0.1:7411";

struct Endpoint {
  std::string address = kDefaultAddress;  // HOST:PORT or unix:PATH.
  bool tls = false;                       // Implied by any of the next three.
  std::string ca_file;                    // Empty for the system's authorities.
  std::string cert_file;                  // With `key_file`, for mutual TLS.
  std::string key_file;
  std::string token_file;
};

// Adds the flags for all of `endpoint` but its address.
void AddCredentialFlags(Flags& flags, Endpoint& endpoint);

// One token a line, at least one in all. Blank lines and those that start with # are skipped.
absl::StatusOr<std::vector<std::string>> ReadTokenFile(const std::string& path);

struct HostPort {
  std::string host;  // Without the brackets of an IPv6 address.
  int port = 0;
};
absl::StatusOr<HostPort> SplitAddress(const std::string& address);

bool IsUnixSocket(const std::string& address);

// Whether only this machine can reach `address`, judging by its text alone.
bool IsLocalAddress(const std::string& address);

// For a client, unless GRPC_VERBOSITY is set. What matters of gRPC's own messages is also in the
// status of the call that failed.
void SilenceGrpc();

}  // namespace takt

#endif  // TAKT_COMMON_ENDPOINT_H_
