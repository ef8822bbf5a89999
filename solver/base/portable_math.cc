#include "solver/base/portable_math.h"

#include <cmath>
#include <limits>
#include <numbers>

namespace takt {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

// ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

double WholePower(double base, int exponent) {
  double result = 1;
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result *= base;
    base *= base;
  }
  return result;
}

}  // namespace

double PortableExp(double x) {
  if (std::isnan(x)) return x;
  if (x > 710) return kInfinity;
  if (x < -746) return 0;
  const double twos = std::floor(x * std::numbers::log2e + 0.5);
  const double rest = (x - twos * kLn2High) - twos * kLn2Low;
  double series = 1;
  for (int k = 16; k >= 1; --k) series = 1 + series * rest / k;
  return std::ldexp(series, static_cast<int>(twos));
}

double PortableLog(double x) {
  if (std::isnan(x) || x < 0) return kNan;
  if (x == 0) return -kInfinity;
  if (x == kInfinity) return x;
  int twos = 0;
  double mantissa = std::frexp(x, &twos);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --twos;
  }
  // ln m = 2 artanh z.
  const double z = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int k = 25; k >= 1; k -= 2) series = 1.0 / k + series * z * z;
  return twos * kLn2High + (2 * z * series + twos * kLn2Low);
}

double PortablePow(double base, double exponent) {
  if (exponent == 0 || base == 1) return 1;
  if (base == 0) return exponent > 0 ? 0 : kInfinity;
  if (exponent == 0.5) return std::sqrt(base);
  const bool whole = std::floor(exponent) == exponent;
  if (whole && std::fabs(exponent) <= 64) {
    const double power = WholePower(base, static_cast<int>(std::fabs(exponent)));
    if (exponent > 0) return power;
    if (std::isnormal(power)) return 1 / power;
  }
  if (base < 0 && !whole) return kNan;
  const double magnitude = PortableExp(exponent * PortableLog(std::fabs(base)));
  const bool odd = std::floor(exponent / 2) * 2 != exponent;
  return base < 0 && odd ? -magnitude : magnitude;
}

}  // namespace takt
