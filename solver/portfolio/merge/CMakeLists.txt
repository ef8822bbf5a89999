# The merge sees the model and the checker, and nothing of the search.
find_library(XXHASH_LIBRARY xxhash REQUIRED)
takt_library(takt_merge DEPS takt_model takt_merge_proto absl::str_format ${XXHASH_LIBRARY})
