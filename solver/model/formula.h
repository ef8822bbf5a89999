// Expressions and constraints as short formulas, for messages. The model must be valid.

#ifndef TAKT_SOLVER_MODEL_FORMULA_H_
#define TAKT_SOLVER_MODEL_FORMULA_H_

#include <string>

#include "solver/model/references.h"
#include "takt/v1/model.pb.h"

namespace takt {

// The name of a variable or a cumul function, quoted unless it is plain; "interval#3" with none.
std::string NameOfItem(const v1::Model& model, ModelItem item);

// What goes beyond a line is cut, and shown as "...".
std::string FormulaOfExpression(const v1::Model& model, int expression);
std::string FormulaOfConstraint(const v1::Model& model, const v1::Constraint& constraint);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_FORMULA_H_
