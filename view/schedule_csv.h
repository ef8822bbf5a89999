// A solution as CSV, with the columns name, resource, start, end and value.
//
// An interval has a line for each resource on which it takes turns, or one line if there is none.
// An integer has a line with its value. A name that a spreadsheet would take for a formula, a
// number or a date gets an apostrophe before it.

#ifndef TAKT_VIEW_SCHEDULE_CSV_H_
#define TAKT_VIEW_SCHEDULE_CSV_H_

#include <string>

#include "takt/v1/model.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

// The solution has passed the checker.
std::string ScheduleCsv(const v1::Model& model, const v1::Solution& solution);

}  // namespace takt

#endif  // TAKT_VIEW_SCHEDULE_CSV_H_
