// The encoded models that a worker has lately fetched, by their hash. So a job that comes back
// after a lost connection or another's turn, or a new job on the same model, costs no transfer.

#ifndef TAKT_WORKER_MODEL_CACHE_H_
#define TAKT_WORKER_MODEL_CACHE_H_

#include <cstddef>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace takt {

// Any threads may use it.
class ModelCache {
 public:
  using Bytes = std::shared_ptr<const std::string>;

  explicit ModelCache(size_t capacity_bytes) : capacity_(capacity_bytes) {}

  // Null if it is not kept.
  Bytes Find(uint64_t hash);
  // Forgets those that were used longest ago. A model beyond the capacity is not kept.
  void Add(uint64_t hash, Bytes model);

 private:
  const size_t capacity_;
  std::mutex mutex_;
  std::list<std::pair<uint64_t, Bytes>> models_;  // The latest first.
  size_t size_ = 0;
};

}  // namespace takt

#endif  // TAKT_WORKER_MODEL_CACHE_H_
