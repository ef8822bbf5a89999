// The rosters of a model as tables for a terminal.

#ifndef TAKT_CLIENT_FORMATS_ROSTER_TEXT_H_
#define TAKT_CLIENT_FORMATS_ROSTER_TEXT_H_

#include <string>

#include "takt/v1/model.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

// Each table follows an empty line. `solution` is one of `model`. Empty if there is no roster.
std::string TabulateRosters(const v1::Model& model, const v1::Solution& solution);

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_ROSTER_TEXT_H_
