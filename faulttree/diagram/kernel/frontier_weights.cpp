// A node serves a whole interval of the weight that is still needed, and its children's intervals give its
// own. So only distinct nodes are visited, however many different sums there are.
#include "frontier_weights.hpp"

#include <algorithm>
#include <map>

namespace kernel {

Diagram sweep_weights(const Vector<u32>& order, const Vector<std::int64_t>& weights, std::int64_t need) {
    using Weight = std::int64_t;
    using Interval = std::pair<const Weight, std::pair<Weight, u32>>;  // most, then least and the node
    constexpr Weight kBeyond = 4 * kGreatestWeight;
    std::vector<std::map<Weight, Interval::second_type, std::less<Weight>, Budgeted<Interval>>> known(order.size() + 1);
    Weight rest = 0;
    for (std::size_t level = known.size(); level-- > 0;) {
        if (level < weights.size()) rest = std::min(rest + weights[level], kGreatestWeight);
        known[level] = {{0, {-kBeyond, 0u}}, {kBeyond, {rest + 1, 1u}}};
    }
    auto find = [&](std::size_t level, Weight needed) -> const Interval* {
        const Interval& interval = *known[level].lower_bound(needed);
        return interval.second.first <= needed ? &interval : nullptr;
    };

    Textbook textbook;
    Pacer pacer;
    Vector<Weight> path;  // the need at each level, down to the node that is being made
    if (!find(0, need)) path.push_back(need);
    while (!path.empty()) {
        pacer.step(8);
        const std::size_t level = path.size() - 1;
        const Weight needed = path.back(), weight = weights[level];
        const Interval *low = find(level + 1, needed - weight), *high = find(level + 1, needed);
        if (!low || !high) {
            path.push_back(low ? needed : needed - weight);
            continue;
        }
        const Weight least = std::max(low->second.first + weight, high->second.first);
        known[level][std::min(low->first + weight, high->first)] = {least, size32(textbook.nodes) + 2};
        textbook.nodes.push_back({order[level], low->second.second, high->second.second});
        path.pop_back();
    }
    textbook.root = find(0, need)->second.second;
    known.clear();
    return from_textbook(order, textbook);
}

}  // namespace kernel
