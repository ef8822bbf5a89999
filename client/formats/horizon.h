// Refuses a file whose tasks, done one after the other, could end after the greatest time.

#ifndef TAKT_CLIENT_FORMATS_HORIZON_H_
#define TAKT_CLIENT_FORMATS_HORIZON_H_

#include <cstdint>
#include <string>

#include "client/formats/line_reader.h"
#include "solver/base/limits.h"

namespace takt {

class HorizonGuard {
 public:
  // `time` is the most that one more task can delay the others, in [0, interval max].
  void Add(int64_t time, const LineReader& reader) {
    total_ += time;
    if (total_ > kIntervalMax) {
      reader.Fail("the horizon overflows: the durations add up to more than " +
                  std::to_string(kIntervalMax));
    }
  }

 private:
  int64_t total_ = 0;
};

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_HORIZON_H_
