#include "view/layout.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "solver/base/disjoint_sets.h"

namespace takt {
namespace {

void SortByTime(const v1::Solution& solution, std::vector<int>& intervals) {
  std::ranges::sort(intervals, {},
                    [&](int i) { return std::tuple(solution.starts(i), solution.ends(i), i); });
}

std::vector<Layout::Row> RowsOf(const v1::Model& model, const v1::Solution& solution) {
  std::vector<Layout::Row> rows;
  std::vector<int> row_of(model.sequences_size(), -1);
  for (const v1::Constraint& constraint : model.constraints()) {
    if (!constraint.has_no_overlap()) continue;
    const v1::NoOverlap& rule = constraint.no_overlap();
    if (rule.has_sequence() && row_of[rule.sequence()] >= 0) continue;
    Layout::Row& row = rows.emplace_back();
    if (rule.has_sequence()) {
      row_of[row.sequence = rule.sequence()] = static_cast<int>(rows.size()) - 1;
      row.name = model.sequences(row.sequence).name();
      row.matrix = rule.has_transitions() ? rule.transitions() : -1;
      row.intervals.assign(solution.sequences(row.sequence).intervals().begin(),
                           solution.sequences(row.sequence).intervals().end());
    } else {
      std::ranges::copy_if(rule.intervals(), std::back_inserter(row.intervals),
                           [&](int i) { return solution.present(i); });
      SortByTime(solution, row.intervals);
    }
    if (row.name.empty()) row.name = constraint.name();
    if (row.name.empty()) row.name = absl::StrCat("resource ", rows.size());
  }
  return rows;
}

std::vector<int> JobsOf(const v1::Model& model, const std::vector<int>& wholes) {
  DisjointSets sets(model.intervals_size());
  std::vector<bool> linked(wholes.size());
  const auto link = [&](int first, int second) {
    sets.Join(wholes[first], wholes[second]);
    linked[wholes[first]] = linked[wholes[second]] = true;
  };
  for (const v1::Constraint& constraint : model.constraints()) {
    if (constraint.has_precedence())
      link(constraint.precedence().before(), constraint.precedence().after());
    for (const int member : constraint.span().members()) link(constraint.span().interval(), member);
  }
  std::vector<int> numbers(wholes.size(), -1);
  std::vector<int> jobs;
  jobs.reserve(wholes.size());
  int count = 0;
  for (const int whole : wholes) {
    int& number = numbers[sets.Least(whole)];
    if (number < 0 && linked[whole]) number = count++;
    jobs.push_back(number);
  }
  return jobs;
}

}  // namespace

std::string NameOrPosition(const std::string& name, int position) {
  return name.empty() ? absl::StrCat("#", position) : name;
}

Layout::Layout(const v1::Model& model, const v1::Solution& solution)
    : rows(RowsOf(model, solution)), wholes(model.intervals_size()) {
  std::iota(wholes.begin(), wholes.end(), 0);
  std::vector<bool> shown(wholes.size());
  for (const Row& row : rows) {
    for (const int interval : row.intervals) shown[interval] = true;
  }
  for (const v1::Constraint& constraint : model.constraints()) {
    for (const int option : constraint.alternative().options()) {
      if (!solution.present(option)) continue;
      wholes[option] = constraint.alternative().interval();
      shown[wholes[option]] = true;
    }
  }
  for (int interval = 0; interval < model.intervals_size(); ++interval) {
    if (solution.present(interval) && !shown[interval]) loose.push_back(interval);
  }
  SortByTime(solution, loose);
  jobs = JobsOf(model, wholes);
}

}  // namespace takt
