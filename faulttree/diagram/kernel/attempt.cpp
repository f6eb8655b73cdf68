#include "attempt.hpp"

#include <algorithm>

namespace kernel {
namespace {

// Collecting empties the cache, so it pays only once the dead nodes take real memory.
constexpr std::size_t kFirstCollection = std::size_t{3} << 20;

}  // namespace

Attempt::Attempt(const Circuit& circuit, const Leaves& leaves, Vector<u32> order)
    : circuit_(circuit),
      order_(std::move(order)),
      allowance_(leaves.allowance),
      edges_(circuit.nodes()),
      uses_left_(circuit.fan_outs()),
      next_(circuit.first_gate()),
      collect_at_(std::min(kFirstCollection, control().max_nodes / 2)) {
    for (u32 level = 0; level < order_.size(); ++level) {
        const u32 variable = order_[level];
        const Edge sign = leaves.signs[variable];
        if (uses_left_[variable + 1]) edges_[variable + 1] = sign > 1 ? sign & 1 : bdd_.variable(level) ^ sign;
        if (!leaves.costs.empty()) costs_.push_back(leaves.costs[variable]);
    }
}

Edge Attempt::both(Edge f, Edge g) {
    return costs_.empty() ? bdd_.both(f, g) : bdd_.both_within(f, g, costs_, allowance_);
}

Edge Attempt::choose(Edge condition, Edge then, Edge otherwise) {
    if (costs_.empty()) return bdd_.choose(condition, then, otherwise);
    const Edge first = both(condition, then), second = both(condition ^ 1, otherwise);
    return both(first ^ 1, second ^ 1) ^ 1;
}

Edge Attempt::apply(const Gate& gate) {
    Vector<Edge> inputs;
    for (Literal input : gate.inputs) inputs.push_back(edge(input));
    // From the bottom up, each input lands on top of what is built, and so leaves most of it alone.
    std::stable_sort(inputs.begin(), inputs.end(), [&](Edge a, Edge b) { return bdd_.level(a) > bdd_.level(b); });
    if (gate.kind == Kind::AtLeast) {
        Vector<Edge> row(gate.k + 1);  // row[j]: at least j of the inputs so far.
        row[0] = 1;
        for (u32 i = 0; i < inputs.size(); ++i) {
            const u32 left = size32(inputs) - i - 1;
            for (u32 j = std::min(gate.k, i + 1); j > 0 && j + left >= gate.k; --j) row[j] = choose(inputs[i], row[j - 1], row[j]);
        }
        return row[gate.k];
    }
    Edge result = gate.kind == Kind::And;
    for (Edge input : inputs) result = gate.kind == Kind::And ? both(result, input) : choose(input, result ^ 1, result);
    return result;
}

void Attempt::advance(u64 steps) {
    bdd_.allow(steps);
    try {
        for (; !done(); ++next_) {
            if (!uses_left_[next_]) continue;
            if (bdd_.nodes().size() > collect_at_) {
                bdd_.collect(edges_);
                collect_at_ = std::max(collect_at_, 2 * bdd_.nodes().size());
            }
            const Gate& gate = circuit_.gate(next_);
            edges_[next_] = apply(gate);
            for (Literal input : gate.inputs)
                if (!--uses_left_[input >> 1]) edges_[input >> 1] = 0;
        }
    } catch (const Paused&) {
        // The gate starts over next time, and finds most of its work in the cache.
    }
}

}  // namespace kernel
