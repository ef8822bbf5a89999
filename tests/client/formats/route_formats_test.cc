// The files of routing problems: what good ones mean, and what bad ones are told.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "absl/strings/str_replace.h"
#include "client/formats/formats.h"

namespace takt {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr char kSolomon[] = R"(2 customers

VEHICLE
NUMBER     CAPACITY
  25         10

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME
    0       0        0        0        0          100         0
    1       1        1        6        5           20         2
    2       3        4        7        0           50         2
)";
constexpr char kDarp[] = "2 2 480 3 30\n0 0 0 0 0 0 480\n1 1.0 1.0 3 2 10 25\n2 3 4 3 -2 0 480\n";
constexpr char kPatients[] = R"({"sameVehicleBackward": false, "maxWaitTime": "00h30",
"vehicles": [{"id": 4, "canTake": [0], "start": 0, "end": 0, "capacity": 4,
  "availability": ["07h00:12h00", "13h00:20h00"]}],
"patients": [{"id": 7, "category": 0, "load": 1, "start": 1, "destination": 2, "end": -1,
  "rdvTime": "10h00", "rdvDuration": "01h00", "srvDuration": "00h03"}],
"distMatrix": [[0, 5, 20],
  [5, 0, 6], [20, 6, 0]]})";

std::vector<std::string> MembersOf(const v1::Model& model, int sequence) {
  std::vector<std::string> names = {model.sequences(sequence).name()};
  for (const int interval : model.sequences(sequence).intervals())
    names.push_back(model.intervals(interval).name());
  return names;
}

TEST(RouteFormats, SolomonCutsDistancesToTenths) {
  const v1::Model model = ParseModel("a.txt", kSolomon, "").value().model;
  EXPECT_THAT(model.matrices(0).values(), ElementsAre(0, 14, 50, 14, 0, 36, 50, 36, 0));
  ASSERT_EQ(model.sequences_size(), 2);
  EXPECT_THAT(MembersOf(model, 1), ElementsAre("v2", "v2_start", "n1_v2", "n2_v2", "v2_end"));
  EXPECT_EQ(model.intervals(0).start_max(), 200);
}

TEST(RouteFormats, DialARideTakesEitherCountAndAClosingDepot) {
  const v1::Model model = ParseModel("a.txt", kDarp, "").value().model;
  EXPECT_EQ(model.matrices(0).values(1), 1414);
  const std::string other =
      absl::StrReplaceAll(kDarp, {{"2 2 480", "2 1 480"}}) + "3 0 0 0 0 0 300\n";
  const v1::Model closed = ParseModel("a.txt", other, "").value().model;
  EXPECT_THAT(MembersOf(closed, 0), ElementsAre("v1", "v1_start", "n1_v1", "n2_v1", "v1_end"));
  EXPECT_EQ(closed.intervals(closed.intervals_size() - 1).start_max(), 300000);
}

TEST(RouteFormats, PatientsHaveASequenceForEachShift) {
  const ModelFile file =
      ParseModel("a.json", absl::StrReplaceAll(kPatients, {{"\"load\"", "\"seat\": 1, \"load\""}}),
                 "")
          .value();
  EXPECT_THAT(MembersOf(file.model, 1),
              ElementsAre("v4_w2", "v4_w2_start", "p7_fp_v4_w2", "p7_fd_v4_w2", "v4_w2_end"));
  EXPECT_EQ(file.model.intervals(1).start_min(), 570);
  EXPECT_EQ(file.model.intervals(1).start_max(), 597);
  EXPECT_TRUE(file.model.objectives(0).maximize());
  EXPECT_THAT(file.warnings, ElementsAre(HasSubstr("a.json:4: the field")));
}

TEST(RouteFormats, FaultsNameTheirLineAndCause) {
  struct Fault {
    const char* text;
    const char* from;
    const char* to;
    const char* message;
  };
  for (const auto& [text, from, to, message] : {
           Fault{kSolomon, "    2       3", "    3       3",
                 "a:11: the number of this place must be 2, not 3"},
           Fault{kSolomon, "5           20", "25           20",
                 "a:10: the window closes before it opens"},
           Fault{kSolomon, "50         2", "50", "a:11: the line ends before the service time"},
           Fault{kSolomon, "4        7", "4,5      7", "a:11: y must be a number"},
           Fault{kDarp, "2 2 480", "2 5 480", "a:1: the header counts 5, but there are 1 requests"},
           Fault{kDarp, "-2", "-1", "a:4: the load of this drop must be -2, not -1"},
           Fault{kDarp, "2 3 4 3 -2 0 480\n", "", "the file ends before the drops"},
           Fault{kPatients, "10h00", "10:00", "must be a time such as 08h30"},
           Fault{kPatients, "\"destination\": 2", "\"destination\": 3", "is 3, outside 0..2"},
           Fault{kPatients, "[5, 0, 6]", "[5, 0]", "a:7: "},
           Fault{kPatients, "\"load\": 1, ", "", "a:4: "},
           Fault{kPatients, "\"end\": 0", "\"start\": 0", "is given twice"},
       }) {
    EXPECT_THAT(
        std::string(
            ParseModel("a", absl::StrReplaceAll(text, {{from, to}}), "").status().message()),
        HasSubstr(message));
  }
}

}  // namespace
}  // namespace takt
