// Cheap guesses at a good variable order. None suits every circuit, so they are raced.
#pragma once

#include "circuit.hpp"

namespace kernel {

struct Heuristic {
    // The variables that the outputs reach, from the top.
    Vector<u32> (*order)(const Circuit&);
    // Walks keep the variables of a gate together; the others weigh the whole circuit. Orders of one
    // school tend to fail on the same circuits, so a race keeps the best of each going.
    bool walks;
};

// The first is the one to try alone on easy circuits.
const std::vector<Heuristic>& heuristics();

}  // namespace kernel
