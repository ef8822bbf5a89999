// The findings of an analysis, in the user's names and source lines.

#ifndef TAKT_SOLVER_MODEL_FINDINGS_H_
#define TAKT_SOLVER_MODEL_FINDINGS_H_

#include <string>

#include "takt/v1/analysis.pb.h"
#include "takt/v1/model.pb.h"

namespace takt {

// Whether all that the findings refer to is in the model. They may come from anywhere.
bool FitsModel(const v1::Model& model, const v1::Analysis& analysis);

// Fills in the name, file, line and text of each member and each change. The conflict must fit.
void PutIntoWords(const v1::Model& model, v1::Conflict& conflict);

// "a minimal conflict of 5 constraints and 12 bounds, with 3 repairs".
std::string SummarizeConflict(const v1::Conflict& conflict);

// The members and the repairs of a conflict that has its words, as lines.
std::string ListConflict(const v1::Conflict& conflict);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_FINDINGS_H_
