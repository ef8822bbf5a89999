#include "daemon/server/http_server.h"

#include <httplib.h>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "common/endpoint.h"
#include "common/status_macros.h"
#include "daemon/server/dashboard.h"
#include "daemon/server/hub.h"
#include "daemon/server/metrics.h"

namespace takt {
namespace {

using httplib::Request;
using httplib::Response;

void Answer(Response& response, int status, const std::string& text) {
  response.status = status;
  response.set_content(text + "\n", "text/plain");
}

// The header as a gRPC client would send it.
std::string BearerOf(const Request& request) {
  std::string header = request.get_header_value("Authorization");
  constexpr absl::string_view kBasic = "Basic ";
  std::string pair;
  if (!absl::StartsWithIgnoreCase(header, kBasic) ||
      !absl::Base64Unescape(header.substr(kBasic.size()), &pair))
    return header;
  return "Bearer " + pair.substr(pair.find(':') + 1);
}

void Show(Dashboard& dashboard, const Request& request, Response& response) {
  const absl::StatusOr<std::string> content = dashboard.Get(request.path, request.params);
  if (!content.ok()) {
    const int status = absl::IsNotFound(content.status())          ? 404
                       : absl::IsInvalidArgument(content.status()) ? 400
                                                                   : 500;
    return Answer(response, status, std::string(content.status().message()));
  }
  response.status = 200;
  response.set_header("Cache-Control", "no-store");
  // With a charset, the library does not spend seconds on compressing a large picture.
  response.set_content(*content, request.path == "/" ? "text/html; charset=utf-8"
                                                     : "application/json; charset=utf-8");
}

void Route(Hub& hub, Dashboard& dashboard, const absl::Status& access, const Request& request,
           Response& response) {
  response.set_header("X-Content-Type-Options", "nosniff");
  const bool shown = Dashboard::Serves(request.path);
  const bool probe = request.path == "/healthz" || request.path == "/readyz";
  if (!probe && !access.ok()) {
    const bool denied = absl::IsPermissionDenied(access);
    if (!denied)
      response.set_header(
          "WWW-Authenticate",
          shown ? "Basic realm=\"Takt: any name, and a client token as the password\"" : "Bearer");
    Answer(response, denied ? 403 : 401, std::string(access.message()));
  } else if (!probe && !shown && request.path != "/metrics") {
    Answer(response, 404, "the routes are /, /healthz, /readyz and /metrics");
  } else if (request.method != "GET" && request.method != "HEAD") {
    Answer(response, 405, "use GET");
  } else if (shown) {
    Show(dashboard, request, response);
  } else if (!probe) {
    response.status = 200;
    response.set_content(RenderMetrics(hub), "text/plain; version=0.0.4");
  } else if (request.path == "/readyz" && !hub.ready()) {
    Answer(response, 503, "shutting down, or the store cannot be written");
  } else {
    Answer(response, 200, "ok");
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Hub& hub, const std::string& address,
                                                              const SecurityOptions& security,
                                                              const AccessPolicy& policy) {
  TAKT_TRY_ASSIGN(HostPort where, SplitAddress(address));
  std::unique_ptr<HttpServer> http(new HttpServer());
  http->server_ = security.tls() ? std::make_unique<httplib::SSLServer>(security.cert_file.c_str(),
                                                                        security.key_file.c_str())
                                 : std::make_unique<httplib::Server>();
  httplib::Server& server = *http->server_;
  if (!server.is_valid()) return absl::InvalidArgumentError("cannot use the certificate and key");
  // Under mutual TLS alone no token can stand in for the certificate.
  const bool closed = !security.client_ca_file.empty() && !security.tokens();
  server.set_pre_routing_handler([&hub, dashboard = std::make_shared<Dashboard>(hub), policy,
                                  closed](const Request& request, Response& response) {
    Route(hub, *dashboard,
          closed ? absl::PermissionDeniedError(
                       "with mutual TLS, /metrics and the dashboard need token files")
                 : policy.Check(Role::kClient, BearerOf(request)),
          request, response);
    return httplib::Server::HandlerResponse::Handled;
  });
  server.set_keep_alive_max_count(1).set_keep_alive_timeout(1).set_read_timeout(2);
  server.set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    fcntl(socket, F_SETFD, FD_CLOEXEC);
  });
  if (where.port == 0) {
    where.port = server.bind_to_any_port(where.host);
  } else if (!server.bind_to_port(where.host, where.port)) {
    where.port = -1;
  }
  if (where.port < 0) {
    return absl::UnavailableError("cannot listen on " + address +
                                  ": the address is in use or not of this machine");
  }
  http->address_ = absl::StrCat(address.substr(0, address.rfind(':')), ":", where.port);
  http->thread_ = std::thread([self = http.get()] {
    self->server_->listen_after_bind();
    self->ended_ = true;
  });
  return http;
}

HttpServer::~HttpServer() {
  if (!thread_.joinable()) return;
  // A server that has not begun to listen ignores stop().
  while (!ended_ && !server_->is_running()) std::this_thread::yield();
  server_->stop();
  thread_.join();
}

}  // namespace takt
