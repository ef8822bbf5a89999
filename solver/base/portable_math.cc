#include "solver/base/portable_math.h"

#include <cmath>
#include <limits>
#include <numbers>

namespace takt {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

// A number of about 106 bits, as the sum of two doubles (Dekker, 1971). `high` is it rounded.
struct Pair {
  double high;
  double low = 0;
};

constexpr Pair kLn2 = {0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56};

Pair ExactSum(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return {sum, (a - (sum - part)) + (b - part)};
}

Pair ExactProduct(double a, double b) {
  const auto split = [](double x) {
    const double scaled = (0x1p27 + 1) * x;
    const double high = scaled - (scaled - x);
    return Pair{high, x - high};
  };
  const Pair x = split(a);
  const Pair y = split(b);
  const double product = a * b;
  return {product, ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low};
}

Pair operator+(Pair a, Pair b) {
  const Pair sum = ExactSum(a.high, b.high);
  return ExactSum(sum.high, sum.low + a.low + b.low);
}

Pair operator*(Pair a, Pair b) {
  const Pair product = ExactProduct(a.high, b.high);
  return ExactSum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

Pair operator/(Pair a, double b) {
  const double quotient = a.high / b;
  return ExactSum(quotient, (a + ExactProduct(-quotient, b)).high / b);
}

// e^x - 1, for |x| below 0.4.
Pair ExpMinusOne(Pair x) {
  constexpr int kHalvings = 5;
  const Pair small = x * Pair{1.0 / (1 << kHalvings)};
  Pair series = {1};
  for (int k = 10; k >= 2; --k) series = Pair{1} + series * small / k;
  Pair result = series * small;
  for (int i = 0; i < kHalvings; ++i) result = result * (result + Pair{2});
  return result;
}

double Exp(Pair x) {
  if (x.high > 710) return kInfinity;
  if (x.high < -746) return 0;
  const double twos = std::floor(x.high * std::numbers::log2e + 0.5);
  return std::ldexp((Pair{1} + ExpMinusOne(x + kLn2 * Pair{-twos})).high, static_cast<int>(twos));
}

// `x` is positive and finite.
Pair Log(double x) {
  int twos = 0;
  double mantissa = std::frexp(x, &twos);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --twos;
  }
  // ln m = 2 artanh z, and then one step of Newton's method.
  const double z = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int k = 25; k >= 1; k -= 2) series = 1.0 / k + series * z * z;
  const double guess = 2 * z * series;
  const Pair step = Pair{mantissa} * ExpMinusOne({-guess}) + Pair{mantissa - 1};
  return kLn2 * Pair{static_cast<double>(twos)} + (Pair{guess} + step);
}

}  // namespace

double PortableExp(double x) { return std::isnan(x) ? x : Exp({x}); }

double PortableLog(double x) {
  if (std::isnan(x) || x < 0) return kNan;
  if (x == 0) return -kInfinity;
  return x == kInfinity ? x : Log(x).high;
}

double PortablePow(double base, double exponent) {
  if (exponent == 0 || base == 1) return 1;
  if (base == 0) return exponent > 0 ? 0 : kInfinity;
  if (exponent == 2) return base * base;
  if (base < 0 && std::floor(exponent) != exponent) return kNan;
  const Pair log = Log(std::fabs(base));
  // A product so far out of range could overflow on the way.
  const bool plain = log.high == 0 || std::fabs(log.high * exponent) > 1000;
  const double magnitude = Exp(plain ? Pair{log.high * exponent} : log * Pair{exponent});
  const bool odd = std::floor(exponent / 2) * 2 != exponent;
  return base < 0 && odd ? -magnitude : magnitude;
}

}  // namespace takt
