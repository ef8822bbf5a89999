# The solver: libraries with no network, files or clock.
takt_library(takt_base DIRECTORY base)
takt_library(takt_model DIRECTORY model
             DEPS takt_base takt_proto absl::flat_hash_map absl::flat_hash_set absl::statusor
                  absl::strings)
add_subdirectory(portfolio/merge)

# From here to takt_insertion, nothing sees protobuf.
takt_library(takt_problem DIRECTORY problem DEPS takt_base)
takt_library(takt_engine DIRECTORY engine DEPS takt_base)
takt_library(takt_propagators DIRECTORY propagators DEPS takt_engine)
takt_library(takt_compile DIRECTORY compile DEPS takt_problem takt_propagators absl::flat_hash_map)
takt_library(takt_search DIRECTORY search DEPS takt_compile)
takt_library(takt_lns DIRECTORY lns DEPS takt_search lemon)
takt_library(takt_local DIRECTORY local DEPS takt_search lemon)
takt_library(takt_routes DIRECTORY routes DEPS takt_lns)
takt_library(takt_insertion DIRECTORY insertion DEPS takt_routes)

takt_library(takt_presolve DIRECTORY presolve DEPS takt_problem takt_model absl::flat_hash_map)
# Its cubic loop is worth vectorising.
set_source_files_properties(presolve/transitions.cc PROPERTIES COMPILE_OPTIONS -O3)
takt_library(takt_portfolio DIRECTORY portfolio
             DEPS takt_insertion takt_local takt_merge takt_presolve absl::statusor)
takt_library(takt_explain DIRECTORY explain DEPS takt_portfolio takt_model)
