// Decodes a model onto an arena, where its millions of small parts are made and freed fastest.

#ifndef TAKT_COMMON_MODEL_CODEC_H_
#define TAKT_COMMON_MODEL_CODEC_H_

#include <google/protobuf/arena.h>

#include <memory>
#include <string_view>

#include "takt/v1/model.pb.h"

namespace takt {

// Null if `bytes` are not a model.
inline std::shared_ptr<const v1::Model> DecodeModel(std::string_view bytes) {
  google::protobuf::ArenaOptions options;
  options.max_block_size = size_t{4} << 20;
  const auto arena = std::make_shared<google::protobuf::Arena>(options);
  auto* model = google::protobuf::Arena::CreateMessage<v1::Model>(arena.get());
  if (!model->ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return nullptr;
  return {arena, model};
}

}  // namespace takt

#endif  // TAKT_COMMON_MODEL_CODEC_H_
