// From circuits to diagrams.
#pragma once

#include "circuit.hpp"
#include "diagram.hpp"

namespace kernel {

// One diagram for each output; they share their modules and their variable order.
Vector<Diagram> build(const Circuit& circuit, const Settings& fixed);

// A flat diagram of the only output, in the given order.
Diagram build_in_order(const Circuit& circuit, const Vector<u32>& order);

// A flat diagram that equals the only output wherever the costs of the true variables sum to at most
// `allowance`. It says nothing true elsewhere, and is often small where the whole diagram is not.
Diagram build_within(const Circuit& circuit, const Vector<u32>& costs, u32 allowance);

}  // namespace kernel
