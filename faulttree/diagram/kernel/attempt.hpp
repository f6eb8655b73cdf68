// The building of one circuit under one variable order, which can be paused and taken up again.
#pragma once

#include <optional>

#include "breadth.hpp"
#include "circuit.hpp"

namespace kernel {

// What each variable of a circuit stands for.
struct Leaves {
    Vector<Edge> signs;  // 0 for its slot, 1 for the slot's complement, 2 and 3 for false and true.
    Vector<u32> costs;   // Empty, unless the diagram need only be right within `allowance`.
    u32 allowance = 0;
};

class Attempt {
public:
    // The circuit is a simplified one; `order` holds every variable that it uses.
    // One that `sifts` improves the order whenever its diagrams have doubled; it takes no costs.
    Attempt(const Circuit& circuit, const Leaves& leaves, Vector<u32> order, bool sifts = false);

    // Works until done or until `steps` have been spent in all. Call inside run_tasks.
    void advance(u64 steps);

    bool done() const { return next_ == circuit_.nodes(); }
    // history()[n] is the number of steps that the first n gates took.
    const Vector<u64>& history() const { return history_; }
    const Bdd& bdd() const { return bdd_; }
    const Vector<u32>& order() const { return order_; }
    Edge edge(Literal literal) const { return edges_[literal >> 1] ^ (literal & 1); }

private:
    void tidy();
    u32 size_class(Edge edge);
    Vector<Edge> scheduled_inputs(const Gate& gate);
    Edge apply(const Gate& gate);
    Edge both(Edge f, Edge g);
    Edge join(Edge f, Edge g);
    Edge choose(Edge condition, Edge then, Edge otherwise);

    const Circuit& circuit_;
    Vector<u32> order_, costs_;
    u32 allowance_;
    Bdd bdd_;
    Vector<Edge> edges_;
    Vector<u32> uses_left_;
    Vector<u64> history_{0};
    Vector<char> seen_;
    u32 next_;
    // The gate under way. For a vote, row_[j] is "at least j of the inputs joined so far".
    Vector<Edge> inputs_, row_;
    u32 joined_ = 0;
    std::optional<Conjunction> large_;  // The join under way, if it goes level by level.
    std::size_t collect_at_, sift_at_;
    u64 allowed_ = 0;
};

}  // namespace kernel
