#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "solver/base/bytes.h"
#include "solver/base/float_key.h"
#include "solver/base/portable_math.h"
#include "solver/base/random.h"

namespace takt {
namespace {

TEST(PortableMath, IsCloseToTheLibrary) {
  Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const double x = 1400 * random.Fraction() - 700;
    EXPECT_NEAR(PortableExp(x) / std::exp(x), 1, 1e-15) << x;
    const double y = std::exp(i % 2 == 0 ? x : x / 1000);
    EXPECT_NEAR(PortableLog(y) / std::log(y), 1, 1e-15) << y;
    const double base = 20 * random.Fraction();
    EXPECT_NEAR(PortablePow(base, x / 20) / std::pow(base, x / 20), 1, 1e-15) << base << " " << x;
  }
}

TEST(PortableMath, IsExactWhereThePowerIsADouble) {
  for (int root = 2; root <= 30; ++root) {
    double power = 1;
    for (int halves = 1; halves <= 10; ++halves) {
      EXPECT_EQ(PortablePow(root * root, halves / 2.0), power *= root);
    }
  }
}

TEST(PortableMath, HasTheDefinedCorners) {
  EXPECT_EQ(PortablePow(3, 33), 5559060566555523.0);
  EXPECT_EQ(PortablePow(-2, 3), -8);
  EXPECT_EQ(PortablePow(0, 0), 1);
  EXPECT_TRUE(std::isnan(PortablePow(-2, 0.25)));
  EXPECT_TRUE(std::isinf(PortablePow(0, -1)));
  EXPECT_EQ(PortableExp(0), 1);
  EXPECT_EQ(PortableLog(1), 0);
}

TEST(FloatKey, KeepsOrderSignAndNeighbours) {
  for (const double x : {0.0, 1e-320, 0.1, 1.0, 1e300}) {
    EXPECT_EQ(FloatOfKey(FloatKey(x)), x);
    EXPECT_EQ(FloatKey(-x), -FloatKey(x));
    EXPECT_EQ(FloatKey(std::nextafter(x, INFINITY)), FloatKey(x) + 1);
  }
  EXPECT_EQ(FloatKey(std::numeric_limits<double>::max()), kMaxFloatKey);
}

TEST(Bytes, ReadWhatWasWrittenAndNoticeACut) {
  const std::vector<int64_t> numbers = {0, -1, INT64_MIN, INT64_MAX};
  ByteWriter writer;
  writer(numbers, std::optional(0.25), std::string("text"));
  const std::string bytes = writer.Take();
  for (size_t size = 0; size <= bytes.size(); ++size) {
    std::vector<int64_t> read_numbers;
    std::optional<double> number;
    std::string text;
    ByteReader reader(std::string_view(bytes).substr(0, size));
    reader(read_numbers, number, text);
    ASSERT_EQ(reader.ok(), size == bytes.size());
    if (!reader.ok()) continue;
    EXPECT_EQ(read_numbers, numbers);
    EXPECT_EQ(number, 0.25);
    EXPECT_EQ(text, "text");
  }
}

}  // namespace
}  // namespace takt
