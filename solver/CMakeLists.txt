# The solver: libraries with no network, files or clock.
takt_library(takt_base DIRECTORY base)
takt_library(takt_model DIRECTORY model
             DEPS takt_base takt_proto absl::flat_hash_map absl::flat_hash_set absl::statusor
                  absl::strings)
add_subdirectory(portfolio/merge)
