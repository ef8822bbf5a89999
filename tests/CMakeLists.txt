# The tests mirror the source tree.
add_subdirectory(support)
add_subdirectory(fake)
add_subdirectory(common)
add_subdirectory(merge)
add_subdirectory(daemon)
add_subdirectory(solver)
add_subdirectory(client/formats)
add_subdirectory(differential)
