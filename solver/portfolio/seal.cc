#include "solver/portfolio/seal.h"

#include "solver/base/bytes.h"
#include "solver/portfolio/merge/merge.h"

namespace takt {

std::string Seal(const std::string& bytes, uint64_t owner) {
  ByteWriter sealed;
  sealed(HashBytes(bytes, owner), bytes);
  return sealed.Take();
}

std::optional<std::string> Unseal(std::string_view checkpoint, uint64_t owner) {
  ByteReader sealed(checkpoint);
  uint64_t hash = 0;
  std::string bytes;
  sealed(hash, bytes);
  if (!sealed.ok() || hash != HashBytes(bytes, owner)) return std::nullopt;
  return bytes;
}

}  // namespace takt
