// Exponential, logarithm and power that give the same bits on every machine.
//
// The C library picks its code by processor, so its last bit varies. These use only IEEE
// arithmetic. They define the meaning of EXP, LOG and POWER in a model. They work in twice the
// precision, so a result that is a double comes out exactly, and others almost always as the
// nearest double.

#ifndef TAKT_SOLVER_BASE_PORTABLE_MATH_H_
#define TAKT_SOLVER_BASE_PORTABLE_MATH_H_

namespace takt {

// Infinite on overflow.
double PortableExp(double x);

// Minus infinity at 0, and NaN below.
double PortableLog(double x);

// The arguments are finite. NaN for a negative base with a fractional exponent; infinite for 0 with
// a negative one.
double PortablePow(double base, double exponent);

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_PORTABLE_MATH_H_
