#include "solver/propagators/float_sum.h"

#include <cmath>
#include <utility>

namespace takt {
namespace {

// Other payloads name the operand that was bounded.
constexpr int32_t kResult = -1;

double SumOf(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value;
  return sum;
}

}  // namespace

FloatSum::FloatSum(VarId result, std::vector<Operand> operands)
    : result_(result),
      operands_(std::move(operands)),
      values_(operands_.size()),
      supposed_(operands_.size()) {}

void FloatSum::Subscribe(Subscriptions& subscriptions) const {
  for (const Operand& operand : operands_) subscriptions.OnMin(operand.term);
  subscriptions.OnMax({result_});
}

bool FloatSum::Propagate(Domains& domains, Work& work) {
  work.Add(8 * std::ssize(operands_));
  double magnitude = 0;
  for (size_t i = 0; i < operands_.size(); ++i) {
    values_[i] = operands_[i].ToDouble(domains.Min(operands_[i].term));
    magnitude += std::fabs(values_[i]);
  }
  const double least = SumOf(values_);
  if (!domains.Set({result_, FloatKey(least)}, Because(kResult))) return false;

  const double most = FloatOfKey(domains.Max(result_));
  // Each addition errs by at most 2^-53 of the sum of all magnitudes; this is eight times that.
  const double margin =
      (2 * magnitude + std::fabs(most)) * 0x1p-50 * static_cast<double>(values_.size() + 2);
  const double slack = (most - least) + margin;
  if (!std::isfinite(slack)) return true;
  for (int i = 0; i < std::ssize(operands_); ++i) {
    const Operand& operand = operands_[i];
    const double max = values_[i] + slack;
    if (max >= operand.ToDouble(domains.Max(operand.term))) continue;
    const Value bound = operand.is_float ? FloatKey(max) : static_cast<Value>(std::floor(max));
    if (!domains.Set(operand.term.AtMost(bound), Because(i))) return false;
  }
  return true;
}

void FloatSum::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  // The sum must come to `target` or more.
  Value target = lit.value;
  for (size_t i = 0; i < operands_.size(); ++i) {
    supposed_[i] = operands_[i].ToDouble(past.Min(operands_[i].term));
  }
  if (payload != kResult) {
    const Operand& operand = operands_[payload];
    supposed_[payload] = operand.ToDouble((~lit).value + operand.term.offset);
    out.push_back(past.MaxLit({result_}));
    target = past.Max(result_) + 1;
  }
  const size_t begin = out.size();
  const Past root = past.Root();
  double spare = SumOf(supposed_) - FloatOfKey(target);
  for (int i = 0; i < std::ssize(operands_); ++i) {
    if (i == payload) continue;
    const double at_root = operands_[i].ToDouble(root.Min(operands_[i].term));
    if (supposed_[i] - at_root <= spare) {
      spare -= supposed_[i] - at_root;
      supposed_[i] = at_root;
    } else {
      out.push_back(past.MinLit(operands_[i].term));
    }
  }
  if (FloatKey(SumOf(supposed_)) >= target) return;
  // Rounding ate the slack.
  out.resize(begin);
  for (int i = 0; i < std::ssize(operands_); ++i) {
    if (i != payload) out.push_back(past.MinLit(operands_[i].term));
  }
}

}  // namespace takt
