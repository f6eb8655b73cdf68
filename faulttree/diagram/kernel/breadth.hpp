// A conjunction worked out level by level, for diagrams too large for the processor's caches.
#pragma once

#include "bdd.hpp"

namespace kernel {

// Recursion waits for memory at every step. Here the pairs of a whole level are known in advance, so
// their nodes are fetched ahead. The store must not be collected while a conjunction is under way.
class Conjunction {
public:
    // Neither edge is a constant, and they have different nodes.
    Conjunction(Bdd& bdd, Edge f, Edge g, u32 levels);

    // Throws Paused when the store's allowance is spent. The next call goes on from there.
    Edge finish();

private:
    // An edge of the result if `level` is kBottom, and otherwise a place in that level's list.
    struct Link {
        u32 level, at;
    };
    struct Pair {
        Edge f, g;
    };
    struct Task {
        Pair pair;
        Link low, high;
    };
    struct Level {
        Vector<Pair> asked;   // With repeats.
        Vector<u32> answers;  // For each asked: its task on the way down, and its edge on the way up.
        Vector<Task> tasks;
    };

    Link ask(Edge f, Edge g);
    void gather(Level& level);
    void expand(u32 level);
    void reduce(u32 level);

    Bdd& bdd_;
    Vector<Level> levels_;
    Link root_;
    u32 next_ = 0;
    Pacer pacer_;
};

}  // namespace kernel
