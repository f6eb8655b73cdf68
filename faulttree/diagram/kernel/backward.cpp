// The passes run backwards: what each variable does to the whole, for all variables at once.
#include "passes.hpp"

namespace kernel {
namespace {

// A difference smaller than this share of its terms has lost too many digits to be trusted.
constexpr double kCancelled = 1e-6;

// P(a) - P(b) for edges of one block.
class Differences {
public:
    Differences(const Block& block, const Sums<Scaled>& sums, const Vector<Sides<Scaled>>& weights)
        : block_(block), sums_(sums), weights_(weights) {}

    // By subtraction, on the side where the terms are smaller; `size` is the greater term.
    Scaled plain(Edge a, Edge b, Scaled& size) const {
        size = std::max(sums_.of(a), sums_.of(b));
        const Scaled other = std::max(sums_.of(a ^ 1), sums_.of(b ^ 1));
        if (size < other) return sums_.of(a) - sums_.of(b);
        size = other;
        return sums_.of(b ^ 1) - sums_.of(a ^ 1);
    }

    // Walks both edges down until what they have in common no longer hides their difference.
    Scaled careful(Edge a, Edge b) {
        if (a == b) return 0;
        Scaled size;
        const Scaled rough = plain(a, b, size);
        if (!(rough.magnitude() < size * kCancelled)) return rough;
        const u64 key = u64{a} << 32 | b;
        if (const auto known = known_.find(key); known != known_.end()) return known->second;
        pacer_.step();
        const u32 top = std::min(block_.level(a), block_.level(b));
        auto low = [&](Edge edge) { return block_.level(edge) == top ? block_.low(edge) : edge; };
        auto high = [&](Edge edge) { return block_.level(edge) == top ? block_.high(edge) : edge; };
        const Sides<Scaled>& weight = weights_[block_.slots[top]];
        const Scaled result = weight.no * careful(low(a), low(b)) + weight.yes * careful(high(a), high(b));
        return known_[key] = result;
    }

private:
    const Block& block_;
    const Sums<Scaled>& sums_;
    const Vector<Sides<Scaled>>& weights_;
    HashMap<u64, Scaled> known_;
    Pacer pacer_;
};

}  // namespace

Vector<Sides<Mass>> cofactors(const Diagram& diagram, const Chances& chances) {
    auto weights = chances.weights(diagram, [](double p, bool) { return Mass{p}; });
    const Vector<Sums<Mass>> sums = all_sums(diagram, weights);
    // For each slot: the modes that test it, without its own weight; and those that pass it by, with.
    Vector<Sides<Mass>> tested(weights.size());
    Vector<Mass> passed(weights.size());
    tested.back().yes = Mass{1};
    Pacer pacer;
    for (u32 index = diagram.blocks(); index-- > 0;) {
        const Block& block = diagram.block(index);
        const u32 own_slot = diagram.variables + index;
        Gaps<Mass> gaps(block, weights, Mass{1});
        Vector<Mass> above(2 * block.nodes.size()), skipping(2 * std::size_t{block.levels()});
        // Sends `arriving` from `level` down an edge, and returns the sum under the edge from that level.
        auto descend = [&](Mass arriving, u32 level, Edge edge) {
            Mass gap{1};
            gaps.lift(gap, level, block.level(edge));
            if (edge > 1) above[edge] = above[edge] + arriving * gap;
            const Mass below = gap * sums[index].of(edge), through = arriving * below;
            cover(block.levels(), level, block.level(edge),
                  [&](std::size_t at) { skipping[at] = skipping[at] + through; });
            return below;
        };
        descend(tested[own_slot].yes, 0, diagram.root(index));
        descend(tested[own_slot].no, 0, diagram.root(index) ^ 1);
        for (Edge edge = size32(above); edge-- > 2; pacer.step()) {
            const Mass here = above[edge];
            if (here.probability.is_zero()) continue;
            const u32 level = block.level(edge), slot = block.slots[level];
            tested[slot].yes = tested[slot].yes + here * descend(here * weights[slot].yes, level + 1, block.high(edge));
            tested[slot].no = tested[slot].no + here * descend(here * weights[slot].no, level + 1, block.low(edge));
        }
        for (std::size_t at = 2; at < skipping.size(); ++at) skipping[at] = skipping[at] + skipping[at / 2];
        for (u32 level = 0; level < block.levels(); ++level)
            passed[block.slots[level]] = passed[own_slot] + skipping[block.levels() + level];
    }
    tested.resize(diagram.variables);
    for (u32 variable = 0; variable < diagram.variables; ++variable) {
        Mass others = passed[variable];
        others.entropy = std::max(0.0, others.entropy - (weights[variable].yes + weights[variable].no).entropy);
        tested[variable] = {tested[variable].yes + others, tested[variable].no + others};
    }
    return tested;
}

Vector<Scaled> slopes(const Diagram& diagram, const Chances& chances) {
    auto weights = chances.weights(diagram, [](double p, bool) { return Scaled(p); });
    const Vector<Sums<Scaled>> sums = all_sums(diagram, weights);
    Vector<Scaled> found(weights.size()), sizes(weights.size());
    found.back() = 1;
    Pacer pacer;
    for (u32 index = diagram.blocks(); index-- > 0;) {
        const Block& block = diagram.block(index);
        Differences differences(block, sums[index], weights);
        Vector<Scaled> influence(block.nodes.size());  // The derivative of the whole by a node's probability.
        auto send = [&](Scaled amount, Edge edge) {
            influence[edge >> 1] = edge & 1 ? influence[edge >> 1] - amount : influence[edge >> 1] + amount;
        };
        send(found[diagram.variables + index], diagram.root(index));
        for (std::size_t i = block.nodes.size(); i-- > 1; pacer.step()) {
            const Node& node = block.nodes[i];
            const u32 slot = block.slots[node.level];
            send(influence[i] * weights[slot].yes, node.high);
            send(influence[i] * weights[slot].no, node.low);
            Scaled size;
            found[slot] = found[slot] + influence[i] * differences.plain(node.high, node.low, size);
            sizes[slot] = sizes[slot] + influence[i].magnitude() * size;
        }
        Vector<char> doubtful(block.levels());
        for (u32 level = 0; level < block.levels(); ++level) {
            const u32 slot = block.slots[level];
            doubtful[level] = found[slot].magnitude() < sizes[slot] * kCancelled;
            if (doubtful[level]) found[slot] = 0;
        }
        run_tasks(block.levels(), 1, 1, [&](std::size_t) {
            for (std::size_t i = 1; i < block.nodes.size(); ++i) {
                const Node& node = block.nodes[i];
                Scaled& slope = found[block.slots[node.level]];
                if (doubtful[node.level]) slope = slope + influence[i] * differences.careful(node.high, node.low);
            }
        });
    }
    found.resize(diagram.variables);
    return found;
}

}  // namespace kernel
