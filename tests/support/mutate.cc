#include "tests/support/mutate.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "solver/base/limits.h"
#include "solver/base/random.h"
#include "solver/model/globals.h"
#include "solver/model/validator.h"

namespace takt {
namespace {

using Field = google::protobuf::FieldDescriptor;
using Message = google::protobuf::Message;
using Mapping = std::function<int64_t(int64_t)>;

constexpr int kTriesPerEdit = 30;

// Changes one field of a message, however deep.
class FieldEditor {
 public:
  explicit FieldEditor(Random& random) : random_(random) {}

  void Edit(Message& message) {
    std::vector<const Field*> fields;
    message.GetReflection()->ListFields(message, &fields);
    const auto& type = *message.GetDescriptor();
    if (fields.empty() || random_.Chance(0.25))
      fields = {type.field(random_.Below(type.field_count()))};
    const Field& field = *random_.Pick(fields);
    if (field.has_presence() && random_.Chance(0.15))
      return message.GetReflection()->ClearField(&message, &field);
    field.is_repeated() ? EditList(message, field) : EditSingle(message, field);
  }

 private:
  int32_t Changed(int32_t value) {
    if (random_.Chance(0.03)) return std::numeric_limits<int32_t>::max();
    return random_.Chance(0.5) ? random_.Below(6)
                               : random_.Below(std::min(value, 1000) / 2 * 2 + 3);
  }

  int64_t Changed(int64_t value) {
    if (random_.Chance(0.4)) return random_.Chance(0.2) ? -value : value + random_.Between(-2, 2);
    if (random_.Chance(0.15)) return 0;
    const int64_t limit = random_.Pick<int64_t>(
        {kIntervalMax, kIntervalMax, kIntegerMax, kIntervalMax / 2, 1LL << 31, 1LL << 32, 1000000});
    return (limit - (random_.Chance(0.5) ? 0 : random_.Below(4))) * (random_.Chance(0.3) ? -1 : 1);
  }

  double Changed(double value) {
    if (random_.Chance(0.3)) return std::nextafter(value, random_.Chance(0.5) ? 1e300 : -1e300);
    const double size = random_.Pick<double>({0, 1, 0.1, 1e-9, 1e9, 0x1p52, 0x1p53, 0x1p63, 1e154,
                                              std::numeric_limits<double>::max(),
                                              std::numeric_limits<double>::denorm_min()});
    return random_.Chance(0.3) ? -size : size;
  }

  void EditSingle(Message& m, const Field& f) {
    const auto& r = *m.GetReflection();
    switch (f.cpp_type()) {
      case Field::CPPTYPE_INT32:
        return r.SetInt32(&m, &f, Changed(r.GetInt32(m, &f)));
      case Field::CPPTYPE_INT64:
        return r.SetInt64(&m, &f, Changed(r.GetInt64(m, &f)));
      case Field::CPPTYPE_DOUBLE:
        return r.SetDouble(&m, &f, Changed(r.GetDouble(m, &f)));
      case Field::CPPTYPE_BOOL:
        return r.SetBool(&m, &f, !r.GetBool(m, &f));
      case Field::CPPTYPE_ENUM:
        return r.SetEnum(&m, &f, f.enum_type()->value(random_.Below(f.enum_type()->value_count())));
      case Field::CPPTYPE_MESSAGE:
        return Edit(*r.MutableMessage(&m, &f));
      default:
        return;
    }
  }

  void EditList(Message& m, const Field& f) {
    const auto& r = *m.GetReflection();
    const int size = r.FieldSize(m, &f);
    if (size == 0) return;
    const int at = random_.Below(size);
    if (random_.Chance(0.2)) {
      r.SwapElements(&m, &f, at, size - 1);
      if (random_.Chance(0.5)) r.RemoveLast(&m, &f);
      return;
    }
    const bool repeats = random_.Chance(0.15);
    switch (f.cpp_type()) {
      case Field::CPPTYPE_INT32:
        return repeats ? r.AddInt32(&m, &f, r.GetRepeatedInt32(m, &f, at))
                       : r.SetRepeatedInt32(&m, &f, at, Changed(r.GetRepeatedInt32(m, &f, at)));
      case Field::CPPTYPE_INT64:
        return r.SetRepeatedInt64(&m, &f, at, Changed(r.GetRepeatedInt64(m, &f, at)));
      case Field::CPPTYPE_MESSAGE:
        return repeats ? r.AddMessage(&m, &f)->CopyFrom(r.GetRepeatedMessage(m, &f, at))
                       : Edit(*r.MutableRepeatedMessage(&m, &f, at));
      default:
        return;
    }
  }

  Random& random_;
};

// Appends a copy of an item, and gives its position.
template <typename Item>
int Copy(google::protobuf::RepeatedPtrField<Item>& list, int index) {
  *list.Add() = Item(list[index]);
  return list.size() - 1;
}

// A copy of an expression that differs in one place.
int TwinExpression(v1::Model& model, int index, Random& random) {
  v1::Expression twin = model.expressions(index);
  if (IsGlobal(twin.op()) && twin.has_array() && random.Chance(0.6)) {
    twin.set_array(Copy(*model.mutable_arrays(), twin.array()));
    FieldEditor(random).Edit(*model.mutable_arrays(twin.array()));
  } else if (!twin.arguments().empty() && random.Chance(0.5)) {
    const int at = random.Below(twin.arguments_size());
    twin.set_arguments(at, TwinExpression(model, twin.arguments(at), random));
  } else {
    FieldEditor(random).Edit(twin);
  }
  *model.add_expressions() = twin;
  return model.expressions_size() - 1;
}

void AddTwinConstraint(v1::Model& model, Random& random) {
  if (model.constraints().empty()) return;
  const int original = random.Below(model.constraints_size());
  v1::Constraint& twin = *model.mutable_constraints(Copy(*model.mutable_constraints(), original));
  if (twin.has_holds()) {
    twin.set_holds(TwinExpression(model, twin.holds(), random));
  } else if (twin.has_cumul_bound() && random.Chance(0.5)) {
    twin.mutable_cumul_bound()->set_cumul(
        Copy(*model.mutable_cumuls(), twin.cumul_bound().cumul()));
    v1::CumulFunction& cumul = *model.mutable_cumuls(twin.cumul_bound().cumul());
    cumul.clear_name();
    FieldEditor(random).Edit(cumul);
  } else if (twin.no_overlap().has_transitions() && random.Chance(0.5)) {
    v1::NoOverlap& rule = *twin.mutable_no_overlap();
    rule.set_transitions(Copy(*model.mutable_matrices(), rule.transitions()));
    FieldEditor(random).Edit(*model.mutable_matrices(rule.transitions()));
  } else if (random.Chance(0.9)) {
    FieldEditor(random).Edit(twin);
  }
}

// Maps the 64-bit fields, however deep, that are set or have a default. With no names, all of them.
void MapFields(Message& message, const std::vector<std::string>& names, const Mapping& map) {
  const auto& r = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const Field* f = message.GetDescriptor()->field(i);
    const bool nested = f->cpp_type() == Field::CPPTYPE_MESSAGE;
    const bool named = f->cpp_type() == Field::CPPTYPE_INT64 &&
                       (names.empty() || std::ranges::count(names, f->name()) > 0);
    if (f->is_repeated()) {
      for (int k = 0; k < r.FieldSize(message, f); ++k) {
        if (nested) MapFields(*r.MutableRepeatedMessage(&message, f, k), names, map);
        if (named) r.SetRepeatedInt64(&message, f, k, map(r.GetRepeatedInt64(message, f, k)));
      }
    } else if (!f->has_presence() || r.HasField(message, f)) {
      if (nested) MapFields(*r.MutableMessage(&message, f), names, map);
      if (named) r.SetInt64(&message, f, map(r.GetInt64(message, f)));
    }
  }
}

void MapDates(v1::Model& model, const Mapping& map) {
  MapFields(model, {"start", "end", "start_min", "start_max", "end_min", "end_max", "times"}, map);
}

Mapping Scaling(Random& random) {
  const int64_t factor = (int64_t{1} << random.Between(20, 51)) + random.Between(-1, 1);
  return [factor](int64_t value) {
    return std::clamp(Saturated(__int128_t{value} * factor), -kIntervalMax, kIntervalMax);
  };
}

void MoveTimes(v1::Model& model, Random& random) {
  const int64_t far = random.Chance(0.7) ? kIntervalMax - random.Below(40) : int64_t{1} << 31;
  const int64_t offset = random.Chance(0.5) ? far : -far;
  MapDates(model,
           [&](int64_t date) { return std::clamp(date + offset, -kIntervalMax, kIntervalMax); });
}

// Both ends of a range must move at once, or the model would not be valid.
void MoveOneItem(v1::Model& model, Random& random) {
  const auto& r = *v1::Model::GetReflection();
  std::vector<const Field*> lists;
  r.ListFields(model, &lists);
  const Field* list = random.Pick(lists);
  if (!list->is_repeated() || list->cpp_type() != Field::CPPTYPE_MESSAGE) return;
  Message& item = *r.MutableRepeatedMessage(&model, list, random.Below(r.FieldSize(model, list)));
  const int64_t far =
      random.Chance(0.5) ? kIntervalMax - random.Below(40) : int64_t{1} << random.Between(8, 40);
  const int64_t offset = random.Chance(0.7) ? far : -far;
  MapFields(item, {}, [offset](int64_t value) { return Saturated(__int128_t{value} + offset); });
}

void StretchTimes(v1::Model& model, Random& random) {
  const Mapping scale = Scaling(random);
  MapDates(model, scale);
  MapFields(model, {"length_min", "length_max", "size_min", "size_max", "delay"}, scale);
  for (v1::TransitionMatrix& matrix : *model.mutable_matrices())
    MapFields(matrix, {"values"}, scale);
}

void StretchHeights(v1::Model& model, Random& random) {
  const Mapping scale = Scaling(random);
  MapFields(model, {"height"}, scale);
  for (v1::Constraint& constraint : *model.mutable_constraints()) {
    if (constraint.has_sequence_load()) MapFields(constraint, {"changes", "min", "max"}, scale);
    if (!constraint.cumul_bound().has_max()) continue;
    const int capacity = Copy(*model.mutable_expressions(), constraint.cumul_bound().max());
    MapFields(*model.mutable_expressions(capacity), {"integer"}, scale);
    constraint.mutable_cumul_bound()->set_max(capacity);
  }
}

void EditOnce(v1::Model& model, Random& random) {
  switch (random.Below(18)) {
    case 0:
      return MoveTimes(model, random);
    case 1:
      return StretchTimes(model, random);
    case 2:
      return StretchHeights(model, random);
    case 3:
    case 4:
    case 5:
      return AddTwinConstraint(model, random);
    case 6:
    case 7:
      return MoveOneItem(model, random);
    default:
      return FieldEditor(random).Edit(model);
  }
}

}  // namespace

v1::Model Mutate(v1::Model model, uint64_t seed) {
  Random random(~seed);
  for (int64_t edits = random.Between(1, 4); edits > 0; --edits) {
    for (int tries = 0; tries < kTriesPerEdit; ++tries) {
      v1::Model edited = model;
      EditOnce(edited, random);
      if (!ValidateModel(edited).ok() || edited.SerializeAsString() == model.SerializeAsString())
        continue;
      model = std::move(edited);
      break;
    }
  }
  return model;
}

}  // namespace takt
