// The minimal sets and prime implicants of a function.
#pragma once

#include "passes.hpp"
#include "zdd.hpp"

namespace kernel {

// The least sets of true variables that make the function true while all others are false; or, if
// `dual`, the least sets of false variables that make it false while all others are true.
Family minimal_sets(const Diagram& diagram, bool dual);

// Sets over 2v for "v is true" and 2v + 1 for "v is false".
Family prime_implicants(const Diagram& diagram);

// For each variable, the probability, given that the function is true, that all of some minimal set with
// that variable is true. This can cost far more than the diagram did: after `effort` steps the rest are NaN.
Vector<double> coverage(const Diagram& diagram, const Chances& chances, u64 effort);

}  // namespace kernel
