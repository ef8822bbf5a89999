#include "solver/explain/repairs.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "solver/explain/minimal_set.h"
#include "solver/explain/nearness.h"

namespace takt {
namespace {

using D = v1::Demand;

constexpr int64_t kSolvesOfFullEffort = 40;
constexpr size_t kMostMeasured = 64;
// Of moves, and again of drops.
constexpr size_t kMostTried = 12;
constexpr size_t kMostOffered = 4;

v1::Repair Dropping(std::span<const D> demands) {
  v1::Repair repair;
  for (const D& demand : demands) {
    D& dropped = *repair.add_changes()->mutable_demand();
    dropped = demand;
    dropped.clear_needed();
  }
  return repair;
}

// How long work takes, and in which order, is seldom the planner's to choose.
bool IsOfTheWork(const v1::Model& model, const D& demand) {
  if (demand.kind() == D::CONSTRAINT) {
    const v1::Constraint& rule = model.constraints(demand.index());
    return rule.has_precedence() && rule.precedence().delay() == 0;
  }
  return demand.kind() >= D::LENGTH_MIN && demand.kind() <= D::GREATEST_SIZE;
}

Demands PresencesOf(const v1::Model& model) {
  Demands presences;
  for (int i = 0; i < model.intervals_size(); ++i) {
    if (model.intervals(i).presence() != v1::IntervalVariable::PRESENT) continue;
    presences.emplace_back().set_kind(D::PRESENCE);
    presences.back().set_index(i);
  }
  return presences;
}

}  // namespace

RepairSearch::RepairSearch(const v1::Model& model, Oracle& oracle, int64_t effort)
    : model_(model), oracle_(oracle), effort_(effort), left_(kSolvesOfFullEffort * effort) {}

void RepairSearch::Run(const Demands& conflict) {
  FindMoves(conflict);
  const size_t moves = repairs_.size();
  FindDrops(conflict);
  if (repairs_.size() > moves) return;

  // The bounds matter if a variable has no value whatever the constraints.
  Demands rules = VariableOf(conflict.front()) ? conflict : Demands();
  std::erase_if(rules, [](const D& bound) { return bound.kind() == D::PRESENCE; });
  std::ranges::move(RulesOf(model_), std::back_inserter(rules));
  SortByWidth(model_, rules);
  Demands narrow_first = PresencesOf(model_);
  narrow_first.insert(narrow_first.end(), rules.begin(), rules.end());
  Keep(FindCorrection(std::move(narrow_first)));
  if (moves > 0) return;
  std::ranges::reverse(rules);
  Keep(FindCorrection(std::move(rules)));
}

std::vector<v1::Repair> RepairSearch::repairs() const {
  std::vector<v1::Repair> sorted = repairs_;
  std::ranges::stable_sort(sorted, {}, &v1::Repair::changes_size);
  return sorted;
}

void RepairSearch::FindMoves(const Demands& conflict) {
  const Submodel alone(model_, conflict, Submodel::Bounds::kAll);
  std::vector<std::tuple<bool, int64_t, size_t>> moves;
  for (size_t i = 0, measured = 0; i < conflict.size() && measured < kMostMeasured; ++i) {
    if (MostEase(model_, conflict[i]) == 0) continue;
    ++measured;
    v1::Repair repair = Dropping({&alone.demands[i], 1});
    if (!FindAmount(alone.model, repair, 0, 1)) continue;
    moves.emplace_back(IsOfTheWork(model_, conflict[i]), repair.changes(0).amount(), i);
  }
  std::ranges::sort(moves);
  moves.resize(std::min(moves.size(), kMostTried));
  for (const auto& [of_the_work, amount, member] : moves) {
    v1::Repair repair = Dropping({&conflict[member], 1});
    if (FindAmount(model_, repair, 0, amount)) repairs_.push_back(std::move(repair));
    if (repairs_.size() == kMostOffered) return;
  }
}

void RepairSearch::FindDrops(const Demands& conflict) {
  const size_t moves = repairs_.size();
  Demands candidates = conflict;
  std::erase_if(candidates, [&](const D& demand) {
    const auto is_moved = [&](const v1::Repair& repair) {
      const D& moved = repair.changes(0).demand();
      return moved.kind() == demand.kind() && moved.index() == demand.index();
    };
    return std::ranges::any_of(repairs_, is_moved) ||
           (VariableOf(demand) && MostEase(model_, demand) > 0);
  });
  SortByWidth(model_, candidates);
  candidates.resize(std::min(candidates.size(), kMostTried));
  for (const D& demand : candidates) {
    v1::Repair repair = Dropping({&demand, 1});
    if (Works(model_, repair)) repairs_.push_back(std::move(repair));
    if (repairs_.size() == moves + kMostOffered) return;
  }
}

std::optional<v1::Repair> RepairSearch::FindCorrection(Demands candidates) {
  if (!Works(model_, Dropping(candidates))) return std::nullopt;
  MinimalSet given_up(std::move(candidates));
  given_up.Shrink([&](absl::FunctionRef<Demands()> rest) {
    return Try([&] { return Repaired(model_, Dropping(rest())); });
  });
  // What is left untried may be most of the model.
  if (left_ <= 0) return std::nullopt;
  Demands members = given_up.Members();
  std::ranges::sort(members, {}, [](const D& one) { return std::pair(one.kind(), one.index()); });
  v1::Repair repair = Dropping(members);
  Soften(repair);
  return repair;
}

void RepairSearch::Soften(v1::Repair& repair) {
  for (int i = 0; i < repair.changes_size(); ++i) {
    if (MostEase(model_, repair.changes(i).demand()) == 0) continue;
    if (!FindAmount(model_, repair, i, 1)) repair.mutable_changes(i)->clear_amount();
  }
}

void RepairSearch::Keep(const std::optional<v1::Repair>& repair) {
  const auto is_same = [&](const v1::Repair& other) {
    return other.SerializeAsString() == repair->SerializeAsString();
  };
  if (repair && std::ranges::none_of(repairs_, is_same)) repairs_.push_back(*repair);
}

bool RepairSearch::FindAmount(const v1::Model& model, v1::Repair& repair, int change,
                              int64_t least) {
  const D& demand = repair.changes(change).demand();
  const int64_t most = MostEase(model, demand);
  const auto works = [&](int64_t amount) {
    repair.mutable_changes(change)->set_amount(amount);
    return Works(model, repair);
  };
  if (works(least)) return true;
  if (least == most || !works(VariableOf(demand) ? most : 0)) return false;
  int64_t too_little = least;
  int64_t enough = least + 1;
  while (!works(enough)) {
    if (enough == most) return false;
    too_little = std::exchange(enough, std::min(enough + 3 * (enough - least), most));
  }
  while (enough - too_little > 1) {
    const int64_t middle = too_little + (enough - too_little) / 2;
    (works(middle) ? enough : too_little) = middle;
  }
  repair.mutable_changes(change)->set_amount(enough);
  return true;
}

std::optional<bool> RepairSearch::Try(absl::FunctionRef<v1::Model()> make) {
  if (left_ <= 0) return std::nullopt;
  const Answer answer = oracle_.Solve(make, effort_);
  left_ -= answer.ticks;
  if (answer.verdict == Feasibility::kUnknown) return std::nullopt;
  return answer.verdict == Feasibility::kFeasible;
}

bool RepairSearch::Works(const v1::Model& model, const v1::Repair& repair) {
  return Try([&] { return Repaired(model, repair); }).value_or(false);
}

}  // namespace takt
