// What is suspicious in a valid model. The checks take linear time and never search, so they miss
// much; what they say is true.

#ifndef TAKT_SOLVER_MODEL_WARNINGS_H_
#define TAKT_SOLVER_MODEL_WARNINGS_H_

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "takt/v1/model.pb.h"

namespace takt {

enum class WarningLevel : uint8_t {
  kNone,
  kWrong,       // The model has no solution, or its starting point is none.
  kSuspicious,  // A part of it has no effect, or perhaps not the one that was meant.
  kWasteful,    // It could be said more simply, or solved faster.
};

// Each starts with its source location, if that is known. The gravest come first.
std::vector<std::string> WarnAbout(const v1::Model& model, WarningLevel most);

// Collects the warnings of the checks, and keeps the first few of each kind.
class Warnings {
 public:
  Warnings(const v1::Model& model, WarningLevel most) : model_(model), most_(most) {}

  const v1::Model& model() const { return model_; }
  bool Wants(WarningLevel level) const { return level <= most_; }

  // `kind` is a plural, as in "unused variables". `wording` is called only if the warning is kept.
  template <typename Wording>
  void Add(WarningLevel level, std::string_view kind, const v1::SourceLocation& location,
           const Wording& wording) {
    if (!Wants(level)) return;
    Group& group = groups_[{level, kind}];
    if (++group.count <= kMostOfOneKind) group.texts.push_back(Locate(location) + wording());
  }

  std::vector<std::string> Take() &&;

 private:
  static constexpr int64_t kMostOfOneKind = 5;
  struct Group {
    int64_t count = 0;
    std::vector<std::string> texts;
  };

  std::string Locate(const v1::SourceLocation& location) const;

  const v1::Model& model_;
  const WarningLevel most_;
  std::map<std::pair<WarningLevel, std::string_view>, Group> groups_;
};

// Each is in the file of its name.
void WarnOfFixedConditions(Warnings& warnings);
void WarnOfPrecedenceCycles(Warnings& warnings);
void WarnOfStartingPoint(Warnings& warnings);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_WARNINGS_H_
