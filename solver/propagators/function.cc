#include "solver/propagators/function.h"

#include <numeric>
#include <utility>

namespace takt {

Function::Function(Term result, Term first, Term second, Image image, const Domains& domains,
                   std::array<bool, 2> is_float, int64_t ticks_per_image)
    : sides_{result, -result, first, -first, second, -second},
      scoped_{},
      is_float_(is_float),
      presence_(domains.Presence(result.var)),
      image_(std::move(image)),
      ticks_per_image_(ticks_per_image) {
  for (int side = 0; side < kSides; ++side)
    scoped_[side] = domains.Presence(sides_[side].var) == presence_;
}

void Function::Subscribe(Subscriptions& subscriptions) const {
  for (const Term side : sides_) subscriptions.OnMin(side);
  subscriptions.OnTrue(presence_);
}

bool Function::HasNoSolution(const Box& box) {
  ++images_;
  const Range image = image_({box[2], -box[3]}, {box[4], -box[5]});
  return image.Intersection({box[0], -box[1]}).empty();
}

void Function::Grow(Box& box, int side, Value limit) {
  Value safe = box[side];
  if (safe == limit) return;
  box[side] = limit;
  if (HasNoSolution(box)) return;
  while (limit + 1 < safe) {
    box[side] = std::midpoint(safe, limit);
    (HasNoSolution(box) ? safe : limit) = box[side];
  }
  box[side] = safe;
}

bool Function::Propagate(Domains& domains, Work& work) {
  for (int side = 0; side < kSides && !domains.IsFalse(presence_); ++side) {
    if (!scoped_[side] && !domains.IsTrue(presence_)) continue;
    Box box;
    for (int i = 0; i < kSides; ++i) box[i] = domains.Min(sides_[i]);
    const int opposite = side ^ 1;
    const Value far = box[opposite];
    Value min = box[side];
    if (side < 2) {
      ++images_;
      const Range image = image_({box[2], -box[3]}, {box[4], -box[5]});
      min = std::min(image.empty() ? INT64_MAX : side == 0 ? image.min : -image.max, 1 - far);
    } else if (min != -far) {
      box[opposite] = -min;
      if (!HasNoSolution(box)) continue;
      Grow(box, opposite, far);
      min = 1 - box[opposite];
      // An image of floats may be exact for a point and a little wide for a range. To cut such
      // points one by one would take all day.
      if (min == box[side] + 1 && is_float_[side / 2 - 1]) continue;
    }
    if (min > box[side] && !domains.Set(sides_[side].AtLeast(min), Because(side))) return false;
  }
  work.Add(ticks_per_image_ * std::exchange(images_, 0));
  return true;
}

void Function::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  Box box;
  for (int side = 0; side < kSides; ++side) box[side] = past.Min(sides_[side]);
  const int opposite = payload ^ 1;
  box[opposite] = 1 - (lit.value + sides_[payload].offset);
  for (int side = 0; side < kSides; ++side) {
    if (side == opposite) continue;
    Grow(box, side, past.Root().Min(sides_[side]));
    out.push_back(sides_[side].AtLeast(box[side]));
  }
  if (!scoped_[payload]) out.push_back(presence_);
}

}  // namespace takt
