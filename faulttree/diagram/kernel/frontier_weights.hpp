// The diagram of a weighted k-out-of-n system.
#pragma once

#include "diagram.hpp"

namespace kernel {

constexpr std::int64_t kGreatestWeight = std::int64_t{1} << 56;

// True when the weights of the false variables add up to less than `need`. weights[i] belongs to order[i].
// No weight is negative, and neither they nor `need` exceed kGreatestWeight.
Diagram sweep_weights(const Vector<u32>& order, const Vector<std::int64_t>& weights, std::int64_t need);

}  // namespace kernel
