#include "client/formats/staff_data.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/formats/json_tree.h"
#include "client/formats/readers.h"
#include "solver/model/describe.h"

namespace takt::staff {
namespace {

constexpr int64_t kMostPeriods = 100000;
// Of slots, and of slots times workers.
constexpr int64_t kMostSlots = 1'000'000;
constexpr int64_t kMostChoices = 50'000'000;

const std::vector<JsonNode>& ItemsOf(const JsonNode& object, std::string_view key) {
  static const auto* const none = new std::vector<JsonNode>();
  const JsonNode* list = object.Find(key);
  return list == nullptr ? *none : list->Items();
}

int Position(const JsonNode& node, int64_t count, const char* things) {
  if (count == 0) node.Fail(absl::StrCat("refers to ", things, ", but there are none"));
  return static_cast<int>(node.Integer(0, count - 1));
}

class DataReader {
 public:
  explicit DataReader(SourceText source) : name_(source.name), root_(JsonNode::Parse(source)) {}

  Data Read() && {
    root_.WarnOfOtherKeys(
        {"T", "clients", "machines", "locations", "workers", "demands",
         "workerWorkerIncompatibilities", "workerClientIncompatibilities", "workingRequirements"},
        data_.warnings);
    data_.periods = static_cast<int>(root_["T"].Integer(0, kMostPeriods));
    data_.clients = Names("clients");
    data_.machines = Names("machines");
    data_.locations = Names("locations");
    for (const JsonNode& worker : root_["workers"].Items()) AddWorker(worker);
    for (const JsonNode& demand : root_["demands"].Items()) AddDemand(demand);
    for (const JsonNode& pair : ItemsOf(root_, "workerWorkerIncompatibilities")) {
      const auto [first, second] =
          data_.feuds.emplace_back(WorkerAt(Pair(pair)[0]), WorkerAt(Pair(pair)[1]));
      if (first == second) pair.Fail(absl::StrCat("names worker ", first, " twice"));
    }
    for (const JsonNode& pair : ItemsOf(root_, "workerClientIncompatibilities")) {
      const int worker = WorkerAt(Pair(pair)[0]);
      data_.workers[worker].barred_clients.push_back(ClientAt(Pair(pair)[1]));
    }
    for (const JsonNode& requirement : ItemsOf(root_, "workingRequirements"))
      AddRequirement(requirement);
    return std::move(data_);
  }

 private:
  int WorkerAt(const JsonNode& node) const {
    return Position(node, std::ssize(data_.workers), "workers");
  }
  // Published files have clients that they do not list.
  int ClientAt(const JsonNode& node) {
    const auto client = static_cast<int>(node.Integer(0, kLargestCount));
    if (client >= std::ssize(data_.clients) && !std::exchange(warned_of_clients_, true)) {
      data_.warnings.push_back(absl::StrCat(name_, ":", node.line(), ": client ", client,
                                            " is not in 'clients', so it has no name"));
    }
    return client;
  }

  static const std::vector<JsonNode>& Pair(const JsonNode& node) {
    if (node.Items().size() != 2) node.Fail("must hold pairs");
    return node.Items();
  }

  // Everything is known by its position, so an id that says otherwise would mislead.
  static void CheckId(const JsonNode& node, int64_t position) {
    const JsonNode* id = node.Find("id");
    if (id != nullptr && id->Integer(0, kLargestCount) != position)
      id->Fail(absl::StrCat("must be the position in its list, ", position));
  }

  std::vector<std::string> Names(std::string_view key) {
    std::vector<std::string> names;
    for (const JsonNode& thing : ItemsOf(root_, key)) {
      thing.WarnOfOtherKeys({"id", "name"}, data_.warnings);
      CheckId(thing, std::ssize(names));
      names.push_back(thing["name"].Text());
    }
    return names;
  }

  std::vector<int> Periods(const JsonNode& list) const {
    std::vector<int> periods;
    for (const JsonNode& period : list.Items())
      periods.push_back(Position(period, data_.periods, "periods"));
    std::ranges::sort(periods);
    if (const auto twice = std::ranges::adjacent_find(periods); twice != periods.end())
      list.Fail(absl::StrCat("names period ", *twice, " twice"));
    return periods;
  }

  std::vector<Skill> Skills(const std::vector<JsonNode>& list) {
    std::vector<Skill> skills;
    for (const JsonNode& node : list) {
      if (node.kind() == JsonValue::Kind::kString) {
        skills.push_back({node.Text()});
        continue;
      }
      node.WarnOfOtherKeys({"name", "type", "value"}, data_.warnings);
      Skill& skill = skills.emplace_back(Skill{node["name"].Text()});
      if (const JsonNode* value = node.Find("value")) skill.value = value->Number();
      const JsonNode* type = node.Find("type");
      if (type == nullptr || type->Text() == "None") continue;
      if (type->Text() != "Min" && type->Text() != "Max")
        type->Fail("must be None, Min or Max, not " + QuoteForMessage(type->Text()));
      skill.limit = type->Text() == "Min" ? Skill::Limit::kAtLeast : Skill::Limit::kAtMost;
    }
    return skills;
  }

  void AddWorker(const JsonNode& node) {
    node.WarnOfOtherKeys({"id", "name", "availabilities", "skills"}, data_.warnings);
    CheckId(node, std::ssize(data_.workers));
    const JsonNode* name = node.Find("name");
    data_.workers.push_back(
        {name != nullptr ? name->Text() : absl::StrCat("Worker ", data_.workers.size()),
         Periods(node["availabilities"]), Skills(ItemsOf(node, "skills"))});
    std::set<std::string_view> names;
    for (const Skill& skill : data_.workers.back().skills) {
      if (!names.insert(skill.name).second)
        node["skills"].Fail("names " + QuoteForMessage(skill.name) + " twice");
    }
  }

  std::vector<int> MachinesFor(const JsonNode& need) {
    need.WarnOfOtherKeys({"name"}, data_.warnings);
    const std::string& name = need["name"].Text();
    std::vector<int> machines;
    for (int i = 0; i < std::ssize(data_.machines); ++i) {
      if (data_.machines[i] == name) machines.push_back(i);
    }
    if (machines.empty())
      need["name"].Fail("is " + QuoteForMessage(name) + ", but no machine has that name");
    return machines;
  }

  void AddDemand(const JsonNode& node) {
    node.WarnOfOtherKeys({"id", "client", "periods", "requiredWorkers", "requiredSkills",
                          "additionalSkills", "machineNeeds", "possibleLocations"},
                         data_.warnings);
    CheckId(node, std::ssize(data_.demands));
    Demand demand = {node.line(), ClientAt(node["client"]), Periods(node["periods"])};
    const int64_t positions = node["requiredWorkers"].Integer(0, kMostSlots);
    // A machine or a skill of the team takes as much room as a position.
    const int64_t rows = positions + std::ssize(ItemsOf(node, "machineNeeds")) +
                         std::ssize(ItemsOf(node, "additionalSkills"));
    slots_ += rows * std::max<int64_t>(std::ssize(demand.periods), 1);
    if (slots_ > kMostSlots || slots_ * std::ssize(data_.workers) > kMostChoices) {
      node["requiredWorkers"].Fail(absl::StrCat(
          "makes ", slots_, " slots for ", data_.workers.size(), " workers, which is too many"));
    }
    for (const JsonNode& skills : ItemsOf(node, "requiredSkills"))
      demand.positions.push_back(Skills(skills.Items()));
    if (std::ssize(demand.positions) > positions)
      node["requiredSkills"].Fail("has more lists than the demand has positions");
    demand.positions.resize(positions);
    demand.team_skills = Skills(ItemsOf(node, "additionalSkills"));
    for (const JsonNode& need : ItemsOf(node, "machineNeeds"))
      demand.machines.push_back(MachinesFor(need));
    for (const JsonNode& location : ItemsOf(node, "possibleLocations"))
      demand.locations.push_back(Position(location, std::ssize(data_.locations), "locations"));
    data_.demands.push_back(std::move(demand));
  }

  void AddRequirement(const JsonNode& node) {
    node.WarnOfOtherKeys({"worker", "minWorkingPeriods", "maxWorkingPeriods"}, data_.warnings);
    Requirement requirement = {WorkerAt(node["worker"]), 0, kLargestCount};
    if (const JsonNode* min = node.Find("minWorkingPeriods"))
      requirement.min = min->Integer(0, kMostPeriods);
    if (const JsonNode* max = node.Find("maxWorkingPeriods"))
      requirement.max = max->Integer(requirement.min, kLargestCount);
    data_.requirements.push_back(requirement);
  }

  std::string name_;
  JsonNode root_;
  bool warned_of_clients_ = false;
  Data data_;
  int64_t slots_ = 0;
};

}  // namespace

bool Worker::Has(const Skill& wanted) const {
  const auto own = std::ranges::find(skills, wanted.name, &Skill::name);
  if (own == skills.end()) return false;
  if (!own->value || !wanted.value || own->limit == Skill::Limit::kNone) return true;
  return own->limit == Skill::Limit::kAtMost ? *wanted.value <= *own->value
                                             : *wanted.value >= *own->value;
}

Data ReadData(SourceText source) { return DataReader(source).Read(); }

}  // namespace takt::staff
