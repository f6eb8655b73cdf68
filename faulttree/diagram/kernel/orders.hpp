// Cheap guesses at a good variable order. None suits every circuit, so they are raced.
#pragma once

#include "circuit.hpp"

namespace kernel {

// Orders of one school tend to fail on the same circuits, so a race keeps the best of each going.
enum School {
    kWalk,     // Keeps the variables of a gate together.
    kGlobal,   // Weighs the whole circuit.
    kSifting,  // Improves its order as it builds. That is slow, but rescues trains that share many events.
    kSchools,
};

struct Heuristic {
    // The variables that the outputs reach, from the top.
    Vector<u32> (*order)(const Circuit&);
    School school;
};

// The first is the one to try alone on easy circuits.
const std::vector<Heuristic>& heuristics();

}  // namespace kernel
