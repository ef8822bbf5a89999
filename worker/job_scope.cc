#include "worker/job_scope.h"

#include <cstdlib>
#include <utility>

namespace takt {
namespace {

constexpr int64_t kBookingBytes = int64_t{256} << 10;

// The allocator and the signal handler have no other way to learn what their thread is doing.
constinit thread_local JobScope* current_scope = nullptr;

}  // namespace

JobScope::JobScope() : outer_(std::exchange(current_scope, this)) {}

JobScope::JobScope(JobAccount& account) : JobScope() { account_ = &account; }

JobScope::~JobScope() {
  if (account_ != nullptr) account_->memory += unbooked_;
  current_scope = outer_;
}

const JobAccount* JobScope::Current() {
  return current_scope == nullptr ? nullptr : current_scope->account_;
}

bool JobScope::Charge(int64_t bytes) {
  JobScope* const scope = current_scope;
  if (scope == nullptr || scope->account_ == nullptr) return true;
  scope->unbooked_ += bytes;
  JobAccount& account = *scope->account_;
  if (!std::exchange(scope->fresh_, false) && std::abs(scope->unbooked_) < kBookingBytes) {
    return true;
  }
  const int64_t total = account.memory += std::exchange(scope->unbooked_, 0);
  if (account.memory_limit == 0 || total <= account.memory_limit || scope->refused_) {
    return true;
  }
  account.memory -= bytes;
  scope->refused_ = true;
  return false;
}

void JobScope::ChargeAnyway(int64_t bytes) {
  if (current_scope != nullptr) current_scope->unbooked_ += bytes;
}

}  // namespace takt
