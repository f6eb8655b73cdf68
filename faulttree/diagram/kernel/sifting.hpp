// Improving the variable order of diagrams that are already built (Rudell's sifting).
#pragma once

#include "bdd.hpp"

namespace kernel {

// Moves each level in turn, widest first, to where the diagrams under `roots` are smallest, and stops
// early after about `effort` steps. Replaces the contents of `bdd`, `roots` and `order` with the result.
void sift(Bdd& bdd, Vector<Edge>& roots, Vector<u32>& order, u64 effort);

}  // namespace kernel
