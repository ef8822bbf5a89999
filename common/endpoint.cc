#include "common/endpoint.h"

#include <arpa/inet.h>
#include <grpc/support/log.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "common/flags.h"
#include "common/process.h"
#include "common/status_macros.h"

namespace takt {

void SilenceGrpc() {
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
}

void AddCredentialFlags(Flags& flags, Endpoint& endpoint) {
  flags.Switch("--tls", endpoint.tls, "Use TLS, trusting the system's authorities");
  flags.Text("--tls-ca", endpoint.ca_file, "FILE", "Use TLS, trusting these authorities",
             "TAKT_TLS_CA");
  flags.Text("--tls-cert", endpoint.cert_file, "FILE", "Certificate for mutual TLS",
             "TAKT_TLS_CERT");
  flags.Text("--tls-key", endpoint.key_file, "FILE", "Its private key", "TAKT_TLS_KEY");
  flags.Text("--token-file", endpoint.token_file, "FILE", "Send the first token of this file",
             "TAKT_TOKEN_FILE");
}

absl::StatusOr<std::vector<std::string>> ReadTokenFile(const std::string& path) {
  TAKT_TRY_ASSIGN(const std::string content, ReadFile(path));
  std::vector<std::string> tokens;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(content, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    if (!std::all_of(line.begin(), line.end(), absl::ascii_isgraph)) {
      return absl::InvalidArgumentError(
          absl::StrCat(path, ":", number, ": a token is printable ASCII with no spaces"));
    }
    tokens.emplace_back(line);
  }
  if (tokens.empty()) return absl::InvalidArgumentError(path + ": the file holds no token");
  return tokens;
}

absl::StatusOr<HostPort> SplitAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  HostPort result;
  if (colon == std::string::npos || colon == 0 ||
      !absl::SimpleAtoi(address.substr(colon + 1), &result.port) || result.port < 0 ||
      result.port > 65535) {
    return absl::InvalidArgumentError("expected HOST:PORT, not '" + address + "'");
  }
  result.host = address.substr(0, colon);
  if (result.host.front() == '[' && result.host.back() == ']') {
    result.host = result.host.substr(1, result.host.size() - 2);
  }
  return result;
}

bool IsUnixSocket(const std::string& address) { return address.starts_with("unix:"); }

bool IsLocalAddress(const std::string& address) {
  if (IsUnixSocket(address)) return true;
  const absl::StatusOr<HostPort> parts = SplitAddress(address);
  if (!parts.ok()) return false;
  in_addr v4{};
  if (inet_pton(AF_INET, parts->host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == 127;
  return parts->host == "localhost" || parts->host == "::1";
}

}  // namespace takt
