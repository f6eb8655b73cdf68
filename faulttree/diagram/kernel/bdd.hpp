// Binary decision diagrams with complement edges, under construction.
#pragma once

#include "store.hpp"

namespace kernel {

// Orders the operands of a conjunction, and returns its value if that needs no recursion.
inline Edge settle(Edge& f, Edge& g) {
    if (f > g) std::swap(f, g);
    if (f <= 1) return f ? g : 0;
    if ((f ^ g) <= 1) return f == g ? f : 0;
    return kNoEdge;
}

// A low edge is never a complement, so an edge is true at "all variables false" exactly when it is one.
// The operations recurse: call them inside run_tasks or run_deep.
class Bdd : public Store {
public:
    Edge make(u32 level, Edge low, Edge high) {
        if (low == high) return low;
        const Edge flip = low & 1;
        return intern(level, low ^ flip, high ^ flip) | flip;
    }

    // Says that make() will soon be called with these.
    void expect(u32 level, Edge low, Edge high) const { fetch_bucket(level, low & ~1u, high ^ (low & 1)); }

    Edge variable(u32 level) { return make(level, 0, 1); }

    // The cofactors of an edge with respect to a level at or above its own.
    Edge low(Edge edge, u32 at) const { return level(edge) == at ? node(edge).low ^ (edge & 1) : edge; }
    Edge high(Edge edge, u32 at) const { return level(edge) == at ? node(edge).high ^ (edge & 1) : edge; }

    Edge both(Edge f, Edge g);
    Edge either(Edge f, Edge g) { return both(f ^ 1, g ^ 1) ^ 1; }
    Edge choose(Edge condition, Edge then, Edge otherwise);

    // Equals both(f, g) wherever the costs of the true variables sum to at most `allowance`, and is
    // whatever comes cheapest elsewhere. One store serves either this or choose(), with one set of costs.
    Edge both_within(Edge f, Edge g, const Vector<u32>& costs, u32 allowance);

    // Copies extracted nodes in, and returns the edge that stands for `root`.
    Edge adopt(const Vector<Node>& nodes, Edge root);
};

}  // namespace kernel
