#include "solver/portfolio/seal.h"

#include <xxhash.h>

#include "solver/base/bytes.h"

namespace takt {

std::string Seal(const std::string& bytes, uint64_t owner) {
  ByteWriter sealed;
  sealed(uint64_t{XXH3_64bits_withSeed(bytes.data(), bytes.size(), owner)}, bytes);
  return sealed.Take();
}

std::optional<std::string> Unseal(std::string_view checkpoint, uint64_t owner) {
  ByteReader sealed(checkpoint);
  uint64_t hash = 0;
  std::string bytes;
  sealed(hash, bytes);
  if (!sealed.ok() || hash != XXH3_64bits_withSeed(bytes.data(), bytes.size(), owner))
    return std::nullopt;
  return bytes;
}

}  // namespace takt
