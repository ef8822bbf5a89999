// Who may do what: bearer tokens, each for clients or for workers.

#ifndef TAKT_DAEMON_SERVER_ACCESS_H_
#define TAKT_DAEMON_SERVER_ACCESS_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace takt {

struct SecurityOptions {
  std::string cert_file;
  std::string key_file;
  std::string client_ca_file;  // If set, every gRPC peer needs a certificate that it signed.
  std::string client_token_file;
  std::string worker_token_file;
  bool insecure = false;

  bool tls() const { return !cert_file.empty(); }
  bool tokens() const { return !client_token_file.empty(); }
};

// Refuses options that do not fit together, or that leave `address` open to other machines
// without --insecure.
absl::Status CheckExposure(const SecurityOptions& options, const std::string& address);

enum class Role { kClient, kWorker };

class AccessPolicy {
 public:
  // With no token files, everything is allowed.
  static absl::StatusOr<AccessPolicy> Load(const SecurityOptions& options);

  // UNAUTHENTICATED without a valid token, and PERMISSION_DENIED with one of the other role.
  // `authorization` is the value of that header.
  absl::Status Check(Role role, std::string_view authorization) const;

 private:
  std::vector<std::string> client_tokens_;
  std::vector<std::string> worker_tokens_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_SERVER_ACCESS_H_
