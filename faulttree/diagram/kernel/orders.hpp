// Cheap guesses at a good variable order. None suits every circuit, so they are raced.
#pragma once

#include "circuit.hpp"

namespace kernel {

extern const unsigned kOrders;

// The variables that the outputs reach, from the top, by heuristic number `which` of kOrders.
Vector<u32> guess_order(const Circuit& circuit, unsigned which);

}  // namespace kernel
