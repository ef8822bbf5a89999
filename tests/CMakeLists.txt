# The tests mirror the source tree.
add_subdirectory(support)
add_subdirectory(fake)
