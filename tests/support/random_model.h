// Seeded random small models over every construct of the language.
//
// A model is a function of its seed and options. Each mixes a random few of the allowed
// constructs. It is grown around a hidden solution, so most are feasible however tight; one in
// five also gets constraints that the hidden solution breaks. Every domain is small and bounded.

#ifndef TAKT_TESTS_SUPPORT_RANDOM_MODEL_H_
#define TAKT_TESTS_SUPPORT_RANDOM_MODEL_H_

#include <cstdint>

#include "takt/v1/model.pb.h"

namespace takt {

// With no bit set, a model has required intervals of fixed, positive length and a makespan.
struct Constructs {
  enum : uint32_t {
    kOptional = 1U << 0,        // Optional and absent intervals; logic on presences.
    kVariableLength = 1U << 1,  // Ranges of length and size.
    kZeroLength = 1U << 2,
    kNegativeTimes = 1U << 3,
    kIntensity = 1U << 4,
    kForbid = 1U << 5,
    kPrecedence = 1U << 6,  // All eight; with kIntegers, variable delays.
    kSpan = 1U << 7,
    kAlternative = 1U << 8,  // Brings optional intervals; with kIntegers, cardinalities.
    kSynchronize = 1U << 9,
    kNoOverlap = 1U << 10,  // On lists of intervals.
    kSequence = 1U << 11,   // Sequence variables, their no-overlap, first, last, before, previous.
    kTransitions = 1U << 12,  // Matrices of sequences and of state functions.
    kSameSequence = 1U << 13,
    kNeighbours = 1U << 14,  // TYPE_OF_NEXT and its kin.
    kPulses = 1U << 15,      // Pulses of fixed height under a capacity.
    kReservoirs = 1U << 16,  // Steps, negative heights, least values and windows.
    kHeights = 1U << 17,     // Variable heights and capacities, HEIGHT_AT_START and _END.
    kStates = 1U << 18,
    kNonMetricStates = 1U << 19,  // Matrices of state functions that break the triangle inequality.
    kIntegers = 1U << 20,         // Integer variables.
    kLinear = 1U << 21,           // Sums, min, max and comparisons, as constraints and objectives.
    kNonlinear = 1U << 22,        // Products, div, mod, abs, element, conditional, overlap, logic.
    kFloats = 1U << 23,           // Float constants, division, piecewise functions, floor, ceil.
    kTranscendental = 1U << 24,   // Exp, log and power.
    kLexicographic = 1U << 25,
    kSatisfaction = 1U << 26,  // No objective.
    kHints = 1U << 27,         // KPIs, search phases and starting points.
    kEnergy = 1U << 28,        // Energies of pulses.
    kGlobals = 1U << 29,       // Counting and global constraints, among the conditions.
    kAll = (1U << 30) - 1,
  };
};

struct RandomModelOptions {
  enum class Size {
    kTiny,    // 2 to 5 intervals. BruteForce takes about a millisecond.
    kMedium,  // 6 to 12 intervals with wide windows.
  };
  Size size = Size::kTiny;
  uint32_t constructs = Constructs::kAll;
  // Those of `constructs` that every model should try to use.
  uint32_t always = 0;
};

// The model is valid, and all its variables have names.
v1::Model RandomModel(uint64_t seed, const RandomModelOptions& options = {});

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_RANDOM_MODEL_H_
