// Cumulative resources, and the other limits on cumul functions.

#ifndef TAKT_SOLVER_COMPILE_CUMULS_H_
#define TAKT_SOLVER_COMPILE_CUMULS_H_

#include "solver/compile/encoder.h"

namespace takt {

void EncodeCumuls(Encoder& encoder);

}  // namespace takt

#endif  // TAKT_SOLVER_COMPILE_CUMULS_H_
