# The solver: libraries with no network, files or clock.
