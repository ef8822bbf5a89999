#include "tests/support/random_routes.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "solver/base/random.h"
#include "solver/model/builder.h"

namespace takt {
namespace {

using E = v1::Expression;
using Order = v1::SequenceOrder;

class RoutesGrower {
 public:
  RoutesGrower(uint64_t seed, const RoutesSpec& spec) : spec_(spec), random_(seed) {}

  v1::Model Grow() && {
    const int stops = Between(std::max(2, spec_.stops - 2), spec_.stops);
    const int vehicles = Between(1, spec_.vehicles);
    horizon_ = 4 + 7 * stops / vehicles;
    places_ = Between(2, stops + 1);
    AddMatrix();
    const bool optional = Chance(0.4);
    while (std::ssize(stops_) < stops)
      AddRequest(stops - static_cast<int>(stops_.size()), optional && Chance(0.7));
    const Style style = {Between(0, 5), Between(0, 5), Between(0, 3), Between(0, 4),
                         Between(2, 5), Chance(0.7),   Chance(0.3)};
    for (int vehicle = 0; vehicle < vehicles; ++vehicle)
      AddVehicle("v" + std::to_string(vehicle), style);
    for (const Stop& stop : stops_) b_.Alternative(stop.interval, stop.options);
    if (spec_.side_constraints && Chance(0.35)) AddSideConstraint();
    AddObjective();
    return std::move(b_).Build();
  }

 private:
  struct Stop {
    IntervalSpec spec;
    IntervalRef interval;
    int type;
    int change;
    int pickup;  // Of a drop, or -1.
    ModelBuilder::Intervals options = {};
  };
  struct Style {
    int departure;  // 0 for none, 1 for optional.
    int arrival;
    int load;
    int distance;
    int capacity;
    bool direct;
    bool shift;
  };

  int Between(int low, int high) { return static_cast<int>(random_.Between(low, high)); }
  bool Chance(double chance) { return random_.Chance(chance); }

  void AddMatrix() {
    const bool metric = Chance(0.4);
    std::vector<int> positions(places_);
    for (int& position : positions) position = Between(0, 4);
    rows_.resize(places_);
    for (int from = 0; from < places_; ++from) {
      for (const int position : positions) {
        rows_[from].push_back(metric        ? std::abs(position - positions[from])
                              : Chance(0.3) ? 0
                                            : Between(0, 6));
      }
    }
    distances_ = travel_ = b_.Matrix(rows_);
    if (Chance(0.85)) return;
    std::vector<std::vector<int64_t>> barred = rows_;
    barred[1][Between(0, places_ - 1)] = kIntervalMax;
    travel_ = b_.Matrix(barred);
  }

  int AddStop(int earliest, bool optional, int change, int pickup) {
    const int length = Chance(0.2) ? 0 : Between(1, 2);
    IntervalSpec spec = {.name = "n" + std::to_string(stops_.size()),
                         .size = {length, length + (Chance(0.05) ? 1 : 0)},
                         .optional = optional};
    spec.start = {earliest, earliest + Between(spec_.window / 3, spec_.window)};
    const IntervalRef interval = b_.Interval(spec);
    stops_.push_back({spec, interval, Between(0, places_ - 1), change, pickup});
    return static_cast<int>(stops_.size()) - 1;
  }

  void AddRequest(int room, bool optional) {
    const int earliest = Between(2, horizon_ - 3);
    const bool pair = room >= 2 && Chance(0.5);
    const int load = Between(pair ? 1 : -1, 3);
    const int first = AddStop(earliest, optional, load, -1);
    const IntervalRef pickup = stops_[first].interval;
    if (optional) prizes_.push_back(b_.Times(-Between(-2, 12), b_.PresenceOf(pickup)));
    if (optional && first > 0 && Chance(0.3))
      b_.Require(b_.Equal(b_.PresenceOf(pickup), b_.PresenceOf(stops_[first - 1].interval)));
    if (!pair) return;
    const IntervalRef drop =
        stops_[AddStop(earliest + Between(0, 7), optional, Chance(0.9) ? -load : -1, first)]
            .interval;
    const auto order =
        Chance(0.8) ? v1::Precedence::END_BEFORE_START : v1::Precedence::START_BEFORE_END;
    b_.Precedence(order, pickup, drop, Chance(0.8) ? 0 : 3);
    if (Chance(0.5)) b_.Precedence(v1::Precedence::START_BEFORE_END, drop, pickup, -Between(2, 8));
  }

  void AddLoad(SequenceRef sequence, const ModelBuilder::Intervals& members,
               const std::vector<int64_t>& changes, const Style& style) {
    const std::optional<int64_t> least = Chance(0.5) ? std::optional(0) : std::nullopt;
    if (style.load <= 1) {
      b_.Load(sequence, changes, least, style.capacity);
    } else if (style.load == 2) {
      const CumulRef cumul = b_.Cumul();
      for (size_t i = 0; i < members.size(); ++i) {
        b_.AddTerm(cumul,
                   changes[i] < 0 && style.direct ? v1::CumulTerm::STEP_AT_END
                                                  : v1::CumulTerm::STEP_AT_START,
                   During(members[i]), changes[i]);
      }
      b_.Bound(cumul, least ? std::optional(b_.Constant(0)) : std::nullopt,
               b_.Constant(style.capacity));
    } else {
      ModelBuilder::Exprs terms;
      for (size_t i = 0; i < members.size(); ++i)
        terms.push_back(b_.Times(std::max<int64_t>(changes[i], 0), b_.PresenceOf(members[i])));
      b_.Require(b_.AtMost(b_.Sum(terms), b_.Constant(style.capacity + 2)));
    }
  }

  ExprRef DistanceOf(SequenceRef sequence, const ModelBuilder::Intervals& members,
                     const std::vector<int>& types, int way) {
    if (way <= 1) return b_.Distance(sequence, distances_);
    ModelBuilder::Exprs legs;
    for (size_t i = 0; i < members.size(); ++i) {
      std::vector<int64_t> values;
      values.reserve(places_ + 2);
      for (int other = 0; other < places_; ++other)
        values.push_back(way == 3 ? rows_[other][types[i]] : rows_[types[i]][other]);
      values.push_back(values[0]);
      values.push_back(way == 3 ? 0 : types[i] % 2);
      const ExprRef type = b_.Neighbour(way == 3 ? E::TYPE_OF_PREVIOUS : E::TYPE_OF_NEXT, sequence,
                                        members[i], places_, places_ + 1);
      ModelBuilder::Exprs floats = {type};
      for (const int64_t value : values)
        floats.push_back(b_.Float(0.25 * static_cast<double>(value)));
      legs.push_back(way == 4 ? b_.Apply(E::ELEMENT, floats) : b_.Lookup(b_.Array(values), type));
    }
    return b_.Sum(legs);
  }

  void AddVehicle(const std::string& name, const Style& style) {
    ModelBuilder::Intervals members;
    std::vector<int> types;
    std::vector<int64_t> changes;
    const auto add = [&](IntervalSpec spec, int type, int change) {
      spec.name += name;
      types.push_back(type);
      changes.push_back(change);
      return members.emplace_back(b_.Interval(std::move(spec)));
    };
    const int slack = spec_.window > 2 ? spec_.window : 0;
    std::optional<IntervalRef> departure;
    std::optional<IntervalRef> arrival;
    if (style.departure > 0)
      departure = add(
          {.name = "from", .size = 0, .optional = style.departure == 1, .start = {0, slack}}, 0, 0);
    std::vector<std::optional<IntervalRef>> own;
    for (Stop& stop : stops_) {
      IntervalSpec spec = stop.spec;
      spec.optional = true;
      const bool allowed = stop.pickup < 0 ? Chance(0.9) : own[stop.pickup].has_value();
      own.push_back(
          allowed ? std::optional(stop.options.emplace_back(add(spec, stop.type, stop.change)))
                  : std::nullopt);
      if (allowed && stop.pickup >= 0)
        b_.Require(b_.Equal(b_.PresenceOf(*own[stop.pickup]), b_.PresenceOf(*own.back())));
      if (allowed && Chance(0.1))
        prizes_.push_back(b_.Times(Between(1, 3), b_.PresenceOf(*own.back())));
    }
    const int closing = horizon_ + 8 + spec_.window;
    if (style.arrival > 0)
      arrival = add({.name = "to",
                     .size = 0,
                     .optional = style.arrival == 1,
                     .start = {slack > 0 ? 0 : closing - 1, closing}},
                    Between(0, 1), 0);
    const SequenceRef sequence = last_ = b_.Sequence(name, members, types);
    b_.NoOverlap(sequence, travel_, style.direct);
    if (departure) b_.Order(Order::FIRST, sequence, *departure);
    if (arrival) b_.Order(Order::LAST, sequence, *arrival);
    if (departure && style.departure == 1) {
      for (const IntervalRef member : members)
        b_.Require(b_.Implies(b_.PresenceOf(member), b_.PresenceOf(*departure)));
      prizes_.push_back(b_.Times(3, b_.PresenceOf(*departure)));
    }
    if (departure && arrival && Chance(0.3))
      b_.Precedence(v1::Precedence::START_BEFORE_START, *arrival, *departure,
                    -Between(slack > 0 ? 8 : closing - 1, closing));
    if (arrival) ends_.push_back(b_.EndOf(*arrival));
    if (style.shift && slack > 0) {
      const IntervalRef shift =
          b_.Interval({.name = name + "_shift",
                       .size = {Chance(0.9) ? 0 : 5, Between(horizon_ / 2, closing)},
                       .optional = true,
                       .end = {0, closing}});
      b_.Span(shift, members);
      ends_.push_back(b_.Attribute(E::LENGTH_OF, shift));
    }
    AddLoad(sequence, members, changes, style);
    legs_.push_back(DistanceOf(sequence, members, types, style.distance));
  }

  void AddSideConstraint() {
    const IntervalRef a = stops_.front().interval;
    const IntervalRef z = stops_.back().interval;
    const auto& members = b_.model().sequences(last_.index).intervals();
    const int count = members.size();
    const IntervalRef member = {count < 2 ? 0 : members[Between(0, count - 2)]};
    const IntervalRef later = {count < 2 ? 0 : members[count - 1]};
    switch (Between(0, count < 2 ? 3 : 7)) {
      case 0:
        b_.NoOverlap({a, z});
        break;
      case 1:
        b_.EndBeforeStart(a, z, Between(-3, 2));
        break;
      case 2:
        b_.Forbid(v1::Forbid::START, z, b_.Steps(1, {{horizon_ / 3, 0}, {horizon_ / 2 + 1, 1}}));
        break;
      case 3:
        prizes_.push_back(b_.Max({b_.Constant(0), b_.Minus(b_.Constant(horizon_), b_.EndOf(a))}));
        break;
      case 4:
        b_.Order(Chance(0.5) ? Order::PREVIOUS : Order::BEFORE, last_, member, later);
        break;
      case 5:
        b_.Require(
            b_.AtMost(b_.Sum({b_.PresenceOf(member), b_.PresenceOf(later)}), b_.Constant(1)));
        break;
      case 6:
        b_.Require(b_.AtMost(legs_.back(), b_.Constant(Between(2, 10))));
        break;
      default:
        prizes_.push_back(
            b_.Neighbour(Chance(0.5) ? E::START_OF_NEXT : E::END_OF_PREVIOUS, last_, member, 1));
    }
  }

  void AddObjective() {
    const ExprRef prizes = b_.Sum(prizes_);
    const ExprRef legs = b_.Sum(legs_);
    ModelBuilder::Exprs stop_ends;
    for (const Stop& stop : stops_) stop_ends.push_back(b_.EndOf(stop.interval));
    switch (Between(0, 7)) {
      case 0:
        return b_.Minimize(prizes);
      case 1:
        b_.Minimize(prizes);
        return b_.Minimize(legs);
      case 2:
        return b_.Minimize(b_.Sum({prizes, b_.Sum(ends_)}));
      case 3:
        return b_.Minimize(b_.Sum({prizes, b_.Max(stop_ends)}));
      case 4:
        return Chance(0.5) ? b_.Maximize(legs)
                           : b_.Minimize(b_.Sum({prizes, b_.Times(2, legs), b_.Sum(ends_)}));
      default:
        return b_.Minimize(b_.Sum({prizes, legs}));
    }
  }

  RoutesSpec spec_;
  Random random_;
  ModelBuilder b_;
  int horizon_ = 0;
  int places_ = 0;
  std::vector<std::vector<int64_t>> rows_;
  MatrixRef travel_;
  MatrixRef distances_;
  SequenceRef last_;
  std::vector<Stop> stops_;
  ModelBuilder::Exprs prizes_;
  ModelBuilder::Exprs legs_;
  ModelBuilder::Exprs ends_;
};

}  // namespace

v1::Model RandomRoutes(uint64_t seed, const RoutesSpec& spec) {
  return RoutesGrower(seed, spec).Grow();
}

}  // namespace takt
