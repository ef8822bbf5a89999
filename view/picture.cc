#include "view/picture.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "solver/model/solution_judge.h"
#include "view/layout.h"

namespace takt {
namespace {

using Json = nlohmann::json;

constexpr int kMostIntegers = 5000;

class Painter {
 public:
  Painter(const v1::Model& model, const v1::Solution& solution)
      : model_(model), solution_(solution), layout_(model, solution), judge_(model, solution) {
    judge_.ComputeAll();
  }

  Json Paint() {
    Json picture = {{"loose", TasksOf(layout_.loose, false)},
                    {"integer_count", model_.integers_size()}};
    for (const char* list : {"rows", "loads", "states", "routes", "rosters", "integers", "kpis"})
      picture[list] = Json::array();
    for (const Layout::Row& row : layout_.rows) {
      AddRoute(row, picture["rows"].size(), picture["routes"]);
      picture["rows"].push_back({{"name", row.name},
                                 {"moves", row.matrix >= 0},
                                 {"tasks", TasksOf(row.intervals, true)}});
    }
    AddCumuls(picture["loads"]);
    for (const v1::Constraint& constraint : model_.constraints())
      AddSequenceLoad(constraint, picture["loads"]);
    for (int function = 0; function < model_.state_functions_size(); ++function)
      picture["states"].push_back(StatesOf(function));
    for (const v1::Roster& roster : model_.rosters())
      picture["rosters"].push_back(RosterOf(roster));
    for (int i = 0; i < std::min(model_.integers_size(), kMostIntegers); ++i) {
      picture["integers"].push_back(
          Json::array({NameOrPosition(model_.integers(i).name(), i), solution_.integers(i)}));
    }
    for (const v1::Kpi& kpi : model_.kpis()) {
      if (!std::isnan(judge_.value(kpi.expression())))
        picture["kpis"].push_back(Json::array({kpi.name(), judge_.value(kpi.expression())}));
    }
    return picture;
  }

 private:
  struct Tasks {
    Json ToJson() const {
      return {{"names", names}, {"starts", starts}, {"ends", ends}, {"jobs", jobs}};
    }

    std::vector<std::string> names;
    std::vector<int64_t> starts;
    std::vector<int64_t> ends;
    std::vector<int64_t> jobs;
  };

  // On the row of its resource, an option goes by the name of the whole.
  std::string NameOf(int interval, bool on_row) const {
    const int whole = layout_.wholes[interval];
    const int shown = (on_row || model_.intervals(interval).name().empty()) &&
                              !model_.intervals(whole).name().empty()
                          ? whole
                          : interval;
    return NameOrPosition(model_.intervals(shown).name(), shown);
  }

  Json TasksOf(const std::vector<int>& intervals, bool on_row) const {
    Tasks tasks;
    for (const int interval : intervals) {
      tasks.names.push_back(NameOf(interval, on_row));
      tasks.starts.push_back(solution_.starts(interval));
      tasks.ends.push_back(solution_.ends(interval));
      tasks.jobs.push_back(layout_.jobs[interval]);
    }
    return tasks.ToJson();
  }

  Json StatesOf(int function) const {
    Tasks tasks;
    for (const v1::Solution::Segment& segment : solution_.states(function).segments()) {
      tasks.names.push_back(absl::StrCat("state ", segment.state()));
      tasks.starts.push_back(segment.start());
      tasks.ends.push_back(segment.end());
      tasks.jobs.push_back(segment.state());
    }
    return {{"name", NameOrPosition(model_.state_functions(function).name(), function)},
            {"tasks", tasks.ToJson()}};
  }

  Json RosterOf(const v1::Roster& roster) const {
    std::map<int64_t, std::string> labels;
    for (const v1::Roster::Label& label : roster.labels()) labels[label.value()] = label.text();
    Json cells = Json::array();
    for (const v1::Roster::Cell& cell : roster.cells()) {
      const int64_t value = solution_.integers(cell.variable());
      cells.push_back({cell.row(), cell.column(),
                       labels.try_emplace(value, absl::StrCat(value)).first->second});
    }
    const auto list = [](const auto& texts) {
      return std::vector<std::string>(texts.begin(), texts.end());
    };
    return {{"name", roster.name()},
            {"rows", list(roster.rows())},
            {"columns", list(roster.columns())},
            {"cells", std::move(cells)}};
  }

  // The positions among the members of a sequence of those that are present.
  std::map<int, int> MembersOf(int sequence) const {
    std::map<int, int> positions;
    const auto& members = model_.sequences(sequence).intervals();
    for (int position = 0; position < members.size(); ++position) {
      if (solution_.present(members[position])) positions[members[position]] = position;
    }
    return positions;
  }

  void AddRoute(const Layout::Row& row, size_t index, Json& routes) const {
    if (row.matrix < 0 || model_.matrices(row.matrix).coordinates().empty()) return;
    const auto& coordinates = model_.matrices(row.matrix).coordinates();
    const auto& types = model_.sequences(row.sequence).types();
    std::map<int, int> positions = MembersOf(row.sequence);
    Json points = Json::array();
    for (const int interval : row.intervals) {
      const int type = types.empty() ? positions[interval] : types[positions[interval]];
      points.push_back({coordinates[2 * type], coordinates[2 * type + 1], NameOf(interval, true)});
    }
    routes.push_back({{"row", index}, {"points", std::move(points)}});
  }

  static Json LoadOf(const std::string& name, const std::map<int64_t, double>& changes,
                     Json limits) {
    std::vector<int64_t> times;
    std::vector<double> levels;
    for (const auto& [time, change] : changes) {
      if (change == 0) continue;
      times.push_back(time);
      levels.push_back(change + (levels.empty() ? 0 : levels.back()));
    }
    return {{"name", name}, {"times", times}, {"levels", levels}, {"limits", std::move(limits)}};
  }

  // Nothing if its interval is absent.
  template <typename Timed>
  std::optional<std::pair<int64_t, int64_t>> TimesOf(const Timed& timed) const {
    if (!timed.has_interval()) return std::pair(timed.start(), timed.end());
    if (!solution_.present(timed.interval())) return std::nullopt;
    return std::pair(solution_.starts(timed.interval()), solution_.ends(timed.interval()));
  }

  std::map<int64_t, double> ChangesOf(const v1::CumulFunction& cumul) const {
    std::map<int64_t, double> changes;
    for (const v1::CumulTerm& term : cumul.terms()) {
      const auto times = TimesOf(term);
      if (!times) continue;
      const double height =
          static_cast<double>(term.height()) *
          (term.has_height_expression() ? judge_.value(term.height_expression()) : 1);
      changes[term.shape() == v1::CumulTerm::STEP_AT_END ? times->second : times->first] += height;
      if (term.shape() == v1::CumulTerm::PULSE) changes[times->second] -= height;
    }
    return changes;
  }

  // Those that a constraint names.
  void AddCumuls(Json& loads) const {
    std::map<int, std::pair<std::string, Json>> bounded;
    for (const v1::Constraint& constraint : model_.constraints()) {
      if (!constraint.has_cumul_bound()) continue;
      const v1::CumulBound& rule = constraint.cumul_bound();
      auto& [name, limits] =
          bounded.try_emplace(rule.cumul(), model_.cumuls(rule.cumul()).name(), Json::array())
              .first->second;
      if (name.empty()) name = constraint.name();
      const auto times = TimesOf(rule.window());
      if (!rule.has_max() || !times) continue;
      const double most = judge_.value(rule.max());
      limits.push_back(rule.has_window() ? Json{times->first, times->second, most}
                                         : Json{nullptr, nullptr, most});
    }
    for (auto& [cumul, entry] : bounded) {
      const std::string name =
          entry.first.empty() ? absl::StrCat("load ", loads.size() + 1) : entry.first;
      loads.push_back(LoadOf(name, ChangesOf(model_.cumuls(cumul)), std::move(entry.second)));
    }
  }

  void AddSequenceLoad(const v1::Constraint& constraint, Json& loads) const {
    if (!constraint.has_sequence_load()) return;
    const v1::SequenceLoad& rule = constraint.sequence_load();
    std::map<int64_t, double> changes;
    for (const auto& [interval, position] : MembersOf(rule.sequence())) {
      if (rule.changes(position) != 0)
        changes[solution_.starts(interval)] += static_cast<double>(rule.changes(position));
    }
    if (changes.empty()) return;
    Json limits = Json::array();
    if (rule.has_max()) limits.push_back({nullptr, nullptr, rule.max()});
    loads.push_back(
        LoadOf(NameOrPosition(model_.sequences(rule.sequence()).name(), rule.sequence()), changes,
               std::move(limits)));
  }

  const v1::Model& model_;
  const v1::Solution& solution_;
  const Layout layout_;
  SolutionJudge judge_;
};

}  // namespace

std::string PictureJson(const v1::Model& model, const v1::Solution& solution) {
  return Painter(model, solution).Paint().dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace takt
