#include "tests/support/shrink.h"

#include <utility>
#include <vector>

#include "solver/model/validator.h"

namespace takt {
namespace {

using E = v1::Expression;

class Shrinker {
 public:
  Shrinker(v1::Model model, const std::function<bool(const v1::Model&)>& shows_fault)
      : model_(std::move(model)), shows_fault_(shows_fault) {}

  v1::Model Run() && {
    do {
      changed_ = false;
      DropParts();
      SimplifyExpressions();
      SimplifyVariables();
    } while (changed_);
    return std::move(model_);
  }

 private:
  // Every edit makes the model simpler or leaves it as it is, so the loop ends.
  bool Try(const std::function<void(v1::Model&)>& edit) {
    v1::Model candidate = model_;
    edit(candidate);
    if (candidate.SerializeAsString() == model_.SerializeAsString() ||
        !ValidateModel(candidate).ok() || !shows_fault_(candidate)) {
      return false;
    }
    model_ = std::move(candidate);
    return changed_ = true;
  }

  template <typename List>
  void DropEach(const List& list_of) {
    for (int i = list_of(model_)->size() - 1; i >= 0; --i) {
      Try([&](v1::Model& m) { list_of(m)->erase(list_of(m)->begin() + i); });
    }
  }

  std::vector<bool> ReadNodes() const {
    std::vector<bool> read(model_.expressions_size());
    const auto mark = [&](bool given, int node) {
      if (given) read[node] = true;
    };
    for (const v1::Objective& objective : model_.objectives()) mark(true, objective.expression());
    for (const v1::Constraint& c : model_.constraints()) mark(c.has_holds(), c.holds());
    for (int i = model_.expressions_size() - 1; i >= 0; --i) {
      for (const int argument : model_.expressions(i).arguments()) mark(read[i], argument);
    }
    return read;
  }

  void DropParts() {
    Try([](v1::Model& m) { m.clear_starting_point(); });
    Try([](v1::Model& m) { m.clear_phases(); });
    Try([](v1::Model& m) { m.clear_kpis(); });
    DropEach([](v1::Model& m) { return m.mutable_objectives(); });
    DropEach([](v1::Model& m) { return m.mutable_constraints(); });
    for (int c = 0; c < model_.cumuls_size(); ++c) {
      if (Try([&](v1::Model& m) { m.mutable_cumuls(c)->clear_terms(); })) continue;
      DropEach([&](v1::Model& m) { return m.mutable_cumuls(c)->mutable_terms(); });
    }
    for (int s = 0; s < model_.sequences_size(); ++s) {
      for (int k = model_.sequences(s).intervals_size() - 1; k >= 0; --k) {
        Try([&](v1::Model& m) {
          v1::SequenceVariable& sequence = *m.mutable_sequences(s);
          sequence.mutable_intervals()->erase(sequence.intervals().begin() + k);
          if (!sequence.types().empty())
            sequence.mutable_types()->erase(sequence.types().begin() + k);
        });
      }
    }
  }

  void SimplifyExpressions() {
    for (int i = model_.expressions_size() - 1; i >= 0; --i) {
      if (!ReadNodes()[i] || model_.expressions(i).op() == E::INTEGER) continue;
      bool replaced = Try([&](v1::Model& m) { m.mutable_expressions(i)->Clear(); });
      for (int k = 0; !replaced && k < model_.expressions(i).arguments_size(); ++k) {
        const E argument = model_.expressions(model_.expressions(i).arguments(k));
        replaced = Try([&](v1::Model& m) { *m.mutable_expressions(i) = argument; });
      }
      DropEach([&](v1::Model& m) { return m.mutable_expressions(i)->mutable_arguments(); });
    }
  }

  void SimplifyVariables() {
    for (int i = 0; i < model_.intervals_size(); ++i) {
      const auto edit = [&](const std::function<void(v1::IntervalVariable&)>& change) {
        return Try([&](v1::Model& m) { change(*m.mutable_intervals(i)); });
      };
      edit([](v1::IntervalVariable& a) {
        const std::string name = a.name();
        a.Clear();
        a.set_name(name);
        a.set_presence(v1::IntervalVariable::ABSENT);
      });
      if (model_.intervals(i).presence() == v1::IntervalVariable::ABSENT) continue;
      edit([](v1::IntervalVariable& a) { a.set_presence(v1::IntervalVariable::PRESENT); });
      edit([](v1::IntervalVariable& a) {
        a.clear_intensity();
        a.clear_granularity();
      });
      edit([](v1::IntervalVariable& a) { a.set_size_max(a.size_min()); });
      edit([](v1::IntervalVariable& a) { a.set_start_max(a.start_min()); });
    }
    for (int i = 0; i < model_.integers_size(); ++i) {
      const auto domain = model_.integers(i).domain();
      for (const int64_t value : domain) {
        const auto fix = [&](v1::Model& m) {
          m.mutable_integers(i)->clear_domain();
          m.mutable_integers(i)->mutable_domain()->Resize(2, value);
        };
        if (Try(fix)) break;
      }
    }
  }

  v1::Model model_;
  const std::function<bool(const v1::Model&)>& shows_fault_;
  bool changed_ = false;
};

}  // namespace

v1::Model Shrink(v1::Model model, const std::function<bool(const v1::Model&)>& shows_fault) {
  return Shrinker(std::move(model), shows_fault).Run();
}

}  // namespace takt
