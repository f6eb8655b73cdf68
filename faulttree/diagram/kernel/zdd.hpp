// Zero-suppressed diagrams for families of sets, under construction.
#pragma once

#include "diagram.hpp"

namespace kernel {

// Edge 0 is the empty family and edge 1 holds only the empty set; other edges are even.
// The operations recurse: call them inside run_tasks or run_deep.
class Zdd : public Store {
public:
    Edge make(u32 level, Edge low, Edge high) { return high ? intern(level, low, high) : low; }

    // In both, no set of q may include another; so q holds the empty set only if it is edge 1.
    // The sets of p that are not in q.
    Edge minus(Edge p, Edge q);
    // The sets of p that include no set of q.
    Edge without(Edge p, Edge q);
};

// A family of sets of variables. A module's slot stands for any one set of that module, and a module
// never holds the empty set.
struct Family : Nest {
    using Nest::Nest;
};

}  // namespace kernel
