#include "worker/model_cache.h"

#include <algorithm>

namespace takt {
namespace {

constexpr size_t kMostModels = 64;

}  // namespace

ModelCache::Bytes ModelCache::Find(uint64_t hash) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(models_, hash, &std::pair<uint64_t, Bytes>::first);
  if (found == models_.end()) return nullptr;
  models_.splice(models_.begin(), models_, found);
  return found->second;
}

void ModelCache::Add(uint64_t hash, Bytes model) {
  if (model->size() > capacity_ || Find(hash)) return;
  const std::lock_guard lock(mutex_);
  size_ += model->size();
  models_.emplace_front(hash, std::move(model));
  for (; size_ > capacity_ || models_.size() > kMostModels; models_.pop_back())
    size_ -= models_.back().second->size();
}

}  // namespace takt
