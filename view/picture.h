// A solution as the JSON that the pages draw.
//
//   rows      [{name, moves, tasks}]: one for each no-overlap. `moves` if it has travel times.
//   loose     the tasks on no row
//   loads     [{name, times, levels, limits: [[start or null, end or null, max]]}]
//   states    [{name, tasks}], whose names and jobs are the states
//   routes    [{row, points: [[x, y, name]]}], where the matrix has coordinates
//   rosters   [{name, rows, columns, cells: [[row, column, text]]}]
//   integers  [[name, value]], the first few thousand; `integer_count` counts all
//   kpis      [[name, value]]
//
// Tasks are {names, starts, ends, jobs}, lists of one length, in order of time.

#ifndef TAKT_VIEW_PICTURE_H_
#define TAKT_VIEW_PICTURE_H_

#include <string>

#include "takt/v1/model.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

// The solution has passed the checker.
std::string PictureJson(const v1::Model& model, const v1::Solution& solution);

}  // namespace takt

#endif  // TAKT_VIEW_PICTURE_H_
