// The two gRPC services, on a hub. They use gRPC's blocking interface: a thread for each call.

#ifndef TAKT_DAEMON_SERVER_SERVICES_H_
#define TAKT_DAEMON_SERVER_SERVICES_H_

#include <memory>

namespace grpc {
class Service;
}

namespace takt {

class Hub;

std::unique_ptr<grpc::Service> MakeSolverService(Hub& hub, int max_subscribers);
std::unique_ptr<grpc::Service> MakeCoordinationService(Hub& hub);

}  // namespace takt

#endif  // TAKT_DAEMON_SERVER_SERVICES_H_
