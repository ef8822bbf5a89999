// A checkpoint carries a hash of its bytes and of whose they are, so that no lane loads one that is
// damaged or is another's.

#ifndef TAKT_SOLVER_PORTFOLIO_SEAL_H_
#define TAKT_SOLVER_PORTFOLIO_SEAL_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace takt {

std::string Seal(const std::string& bytes, uint64_t owner);
std::optional<std::string> Unseal(std::string_view checkpoint, uint64_t owner);

}  // namespace takt

#endif  // TAKT_SOLVER_PORTFOLIO_SEAL_H_
