// The worker's operator new and delete, which charge each block to the job that the thread works
// for. A job that would pass its limit gets std::bad_alloc before it touches the memory.

#include <malloc.h>

#include <cstdint>
#include <cstdlib>
#include <new>

#include "worker/job_scope.h"

namespace {

int64_t SizeOf(void* block) { return static_cast<int64_t>(malloc_usable_size(block)); }

void* TryAllocate(size_t size) {
  void* block = std::malloc(size == 0 ? 1 : size);
  if (block == nullptr || takt::JobScope::Charge(SizeOf(block))) return block;
  std::free(block);
  return nullptr;
}

void* Allocate(size_t size) {
  void* block = TryAllocate(size);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

// Callers of the nothrow forms make do with less, which would change a lane's path. So the limit
// is left to strike at the next ordinary allocation.
void* AllocateWithoutLimit(size_t size) {
  void* block = std::malloc(size == 0 ? 1 : size);
  if (block != nullptr) takt::JobScope::ChargeAnyway(SizeOf(block));
  return block;
}

void Release(void* block) {
  if (block == nullptr) return;
  takt::JobScope::ChargeAnyway(-SizeOf(block));
  std::free(block);
}

}  // namespace

void* operator new(size_t size) { return Allocate(size); }
void* operator new[](size_t size) { return Allocate(size); }
void* operator new(size_t size, const std::nothrow_t&) noexcept {
  return AllocateWithoutLimit(size);
}
void* operator new[](size_t size, const std::nothrow_t&) noexcept {
  return AllocateWithoutLimit(size);
}
void operator delete(void* block) noexcept { Release(block); }
void operator delete[](void* block) noexcept { Release(block); }
void operator delete(void* block, size_t) noexcept { Release(block); }
void operator delete[](void* block, size_t) noexcept { Release(block); }
void operator delete(void* block, const std::nothrow_t&) noexcept { Release(block); }
void operator delete[](void* block, const std::nothrow_t&) noexcept { Release(block); }
