// fake-worker: takt-worker with the fake engine.

#include "tests/fake/fake_engine.h"
#include "worker/process/worker_program.h"

int main(int argc, char** argv) { return takt::RunWorker(argc, argv, takt::PrepareFake); }
