// The whole of takt-worker but for the choice of engine.

#ifndef TAKT_WORKER_PROCESS_WORKER_PROGRAM_H_
#define TAKT_WORKER_PROCESS_WORKER_PROGRAM_H_

#include "worker/engine.h"

namespace takt {

// Dials the coordinator, works, and redials, until a signal ends the process. Returns an exit
// status only if it cannot start.
int RunWorker(int argc, char** argv, Engine engine);

}  // namespace takt

#endif  // TAKT_WORKER_PROCESS_WORKER_PROGRAM_H_
