# Model files and result files.
find_package(ZLIB REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

takt_library(takt_formats DEPS takt_common takt_model ZLIB::ZLIB nlohmann_json::nlohmann_json)
