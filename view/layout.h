// How the intervals of a solution are best laid out: by resource, and coloured by job.

#ifndef TAKT_VIEW_LAYOUT_H_
#define TAKT_VIEW_LAYOUT_H_

#include <string>
#include <vector>

#include "takt/v1/model.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

// A variable's name, or "#" and its position if it has none.
std::string NameOrPosition(const std::string& name, int position);

struct Layout {
  // Intervals that take turns.
  struct Row {
    std::string name;
    std::vector<int> intervals;  // The present ones, in their order.
    int sequence = -1;
    int matrix = -1;
  };

  // The solution has passed the checker.
  Layout(const v1::Model& model, const v1::Solution& solution);

  std::vector<Row> rows;
  // The present intervals that are on no row and that no option stands for, earliest first.
  std::vector<int> loose;
  // By interval: the one that it is an option of, or else itself.
  std::vector<int> wholes;
  // By interval. Those that precedences, alternatives and spans connect have one number, from 0 in
  // the order of the model. An interval that is alone has -1.
  std::vector<int> jobs;
};

}  // namespace takt

#endif  // TAKT_VIEW_LAYOUT_H_
