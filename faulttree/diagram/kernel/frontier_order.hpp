// The order in which a sweep takes the edges of a graph.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "control.hpp"

namespace kernel {

using Ends = std::pair<u32, u32>;

// Returns the edges' numbers in an order that keeps few vertices half done, beginning at `first` unless
// another start is much better. A negative `first` is no preference. Ties go by vertex and edge number,
// so a caller that numbers them by name gets one order however they were listed.
std::vector<u32> sweep_order(u32 vertices, const std::vector<Ends>& edges, std::int64_t first);

}  // namespace kernel
