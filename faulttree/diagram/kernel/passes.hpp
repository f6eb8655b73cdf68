// Measures of a diagram's modes.
#pragma once

#include "fold.hpp"

namespace kernel {

// Each variable's probability of being true (q) and false (r). Both are given, since 1 - q may lose r.
struct Chances {
    Vector<double> q, r;

    // Refuses chances that do not suit the diagram, and turns each into a weight.
    template <class Convert>
    auto weights(const Nest& diagram, Convert&& convert) const {
        if (q.size() != diagram.variables || r.size() != q.size())
            throw std::invalid_argument("each variable needs its two probabilities");
        Vector<Sides<decltype(convert(0.0, true))>> found;
        for (std::size_t i = 0; i < q.size(); ++i) {
            if (!(q[i] >= 0 && q[i] <= 1 && r[i] >= 0 && r[i] <= 1 && q[i] + r[i] > 0))
                throw std::invalid_argument("probabilities lie from 0 to 1");
            found.push_back({convert(q[i], true), convert(r[i], false)});
        }
        return found;
    }
};

Sides<Scaled> probabilities(const Diagram& diagram, const Chances& chances);
Sides<Mass> masses(const Diagram& diagram, const Chances& chances);
Sides<Natural> counts(const Diagram& diagram);
Sides<double> log_power_sums(const Diagram& diagram, const Chances& chances, double alpha);

// By number of true variables: 0 to `most`, then one entry for all beyond.
Sides<Vector<Mass>> grouped_masses(const Diagram& diagram, const Chances& chances, u32 most);
Sides<Vector<Natural>> grouped_counts(const Diagram& diagram, u32 most);

// For each variable, the function's mass over the other variables when it is true and when it is false.
Vector<Sides<Mass>> cofactors(const Diagram& diagram, const Chances& chances);

// The derivative of the function's probability by each q.
Vector<Scaled> slopes(const Diagram& diagram, const Chances& chances);

// The sums under each node of a block, from its own level down, and under the whole block.
template <class Number>
struct Sums {
    Vector<Sides<Number>> nodes;
    Sides<Number> whole;

    Sums(const Block& block, Edge root, const Vector<Sides<Number>>& weights) : nodes(block.nodes.size()) {
        const Number one{1};
        Gaps<Number> gaps(block, weights, one);
        auto from = [&](u32 level, Edge edge) {
            Number sum = of(edge);
            gaps.lift(sum, level, block.level(edge));
            return sum;
        };
        Pacer pacer;
        nodes[0].no = one;
        for (std::size_t i = 1; i < nodes.size(); ++i, pacer.step()) {
            const auto [level, low, high] = block.nodes[i];
            const Sides<Number>& weight = weights[block.slots[level]];
            nodes[i] = {weight.no * from(level + 1, low) + weight.yes * from(level + 1, high),
                        weight.no * from(level + 1, low ^ 1) + weight.yes * from(level + 1, high ^ 1)};
        }
        whole = {from(0, root), from(0, root ^ 1)};
    }

    const Number& of(Edge edge) const { return nodes[edge >> 1][edge]; }
};

// The sums of every block. `weights` gains an entry for each.
template <class Number>
Vector<Sums<Number>> all_sums(const Diagram& diagram, Vector<Sides<Number>>& weights) {
    Vector<Sums<Number>> sums;
    for (u32 index = 0; index < diagram.blocks(); ++index) {
        sums.emplace_back(diagram.block(index), diagram.root(index), weights);
        weights.push_back(sums.back().whole);
    }
    return sums;
}

}  // namespace kernel
