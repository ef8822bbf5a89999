# The worker: its state machine, and the process around it.
find_package(TBB CONFIG REQUIRED)

takt_library(takt_worker_core DEPS takt_common takt_merge takt_service_proto)
takt_library(takt_worker_process DIRECTORY process DEPS takt_worker_core TBB::tbb)
target_compile_options(takt_worker_core PRIVATE -O1)
target_compile_options(takt_worker_process PRIVATE -O1)

if(TARGET takt_portfolio)
  add_executable(takt-worker main.cc)
  target_compile_options(takt-worker PRIVATE -O0)
  target_link_libraries(takt-worker PRIVATE takt_worker_process takt_portfolio)
endif()
