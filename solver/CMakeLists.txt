# The solver: libraries with no network, files or clock.
takt_library(takt_base DIRECTORY base)
