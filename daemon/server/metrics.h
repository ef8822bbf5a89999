// The coordinator's metrics in Prometheus's text format. docs/operations.md lists them.

#ifndef TAKT_DAEMON_SERVER_METRICS_H_
#define TAKT_DAEMON_SERVER_METRICS_H_

#include <string>

namespace takt {

class Hub;

std::string RenderMetrics(Hub& hub);

}  // namespace takt

#endif  // TAKT_DAEMON_SERVER_METRICS_H_
