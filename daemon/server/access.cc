#include "daemon/server/access.h"

#include <openssl/crypto.h>

#include "absl/strings/match.h"
#include "common/endpoint.h"
#include "common/status_macros.h"

namespace takt {
namespace {

// The time taken says nothing of how much of a token is right.
bool Holds(const std::vector<std::string>& tokens, std::string_view token) {
  bool found = false;
  for (const std::string& known : tokens) {
    if (known.size() != token.size()) continue;
    if (CRYPTO_memcmp(known.data(), token.data(), token.size()) == 0) found = true;
  }
  return found;
}

}  // namespace

absl::Status CheckExposure(const SecurityOptions& options, const std::string& address) {
  if (options.cert_file.empty() != options.key_file.empty()) {
    return absl::InvalidArgumentError("--tls-cert and --tls-key go together");
  }
  if (!options.client_ca_file.empty() && !options.tls()) {
    return absl::InvalidArgumentError("--tls-client-ca needs --tls-cert and --tls-key");
  }
  if (options.client_token_file.empty() != options.worker_token_file.empty()) {
    return absl::InvalidArgumentError("--client-token-file and --worker-token-file go together");
  }
  if (!IsUnixSocket(address)) TAKT_TRY(SplitAddress(address).status());
  if (IsLocalAddress(address) || (options.tls() && options.tokens())) return absl::OkStatus();
  if (options.tokens()) {
    return absl::InvalidArgumentError("tokens would reach " + address +
                                      " in the clear: add --tls-cert and --tls-key");
  }
  if (options.insecure) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "other machines can reach " + address +
      ": give --tls-cert, --tls-key, --client-token-file and --worker-token-file, or --insecure");
}

absl::StatusOr<AccessPolicy> AccessPolicy::Load(const SecurityOptions& options) {
  AccessPolicy policy;
  if (!options.tokens()) return policy;
  TAKT_TRY_ASSIGN(policy.client_tokens_, ReadTokenFile(options.client_token_file));
  TAKT_TRY_ASSIGN(policy.worker_tokens_, ReadTokenFile(options.worker_token_file));
  return policy;
}

absl::Status AccessPolicy::Check(Role role, std::string_view authorization) const {
  if (client_tokens_.empty()) return absl::OkStatus();
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase({authorization.data(), authorization.size()}, kScheme)) {
    return absl::UnauthenticatedError("a bearer token is required");
  }
  const std::string_view token = authorization.substr(kScheme.size());
  const bool client = Holds(client_tokens_, token);
  const bool worker = Holds(worker_tokens_, token);
  if (role == Role::kClient ? client : worker) return absl::OkStatus();
  if (client) return absl::PermissionDeniedError("this is a client's token, not a worker's");
  if (worker) return absl::PermissionDeniedError("this is a worker's token, not a client's");
  return absl::UnauthenticatedError("the token is not valid");
}

}  // namespace takt
