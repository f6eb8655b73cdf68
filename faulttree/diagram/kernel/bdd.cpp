#include "bdd.hpp"

#include <algorithm>

namespace kernel {

Edge Bdd::both(Edge f, Edge g) {
    if (const Edge plain = settle(f, g); plain != kNoEdge) return plain;
    const u32 hash = hash3(f, g, 0);
    if (const Edge known = recall(hash, f, g, 0); known != kNoEdge) return known;
    step();
    const u32 top = std::min(level(f), level(g));
    const Edge f0 = low(f, top), g0 = low(g, top), f1 = high(f, top), g1 = high(g, top);
    fetch_cached(hash3(std::min(f1, g1), std::max(f1, g1), 0));
    const Edge r0 = both(f0, g0), r1 = both(f1, g1);
    const Edge result = r0 == f0 && r1 == f1 ? f : r0 == g0 && r1 == g1 ? g : make(top, r0, r1);
    return remember(hash, f, g, 0, result);
}

Edge Bdd::choose(Edge f, Edge g, Edge h) {
    if (f <= 1) return f ? g : h;
    if ((f ^ g) <= 1) g = f == g;
    if ((f ^ h) <= 1) h = f != h;
    if (g == h) return g;
    if (h <= 1) return both(f, g ^ h) ^ h;
    if (g <= 1) return both(f ^ 1, h ^ g) ^ g;
    if (f & 1) return choose(f ^ 1, h, g);
    if (h & 1) return choose(f, g ^ 1, h ^ 1) ^ 1;
    const u32 hash = hash3(f, g, h);
    if (const Edge known = recall(hash, f, g, h); known != kNoEdge) return known;
    step();
    const u32 top = std::min({level(f), level(g), level(h)});
    const Edge r0 = choose(low(f, top), low(g, top), low(h, top));
    const Edge r1 = choose(high(f, top), high(g, top), high(h, top));
    return remember(hash, f, g, h, make(top, r0, r1));
}

Edge Bdd::both_within(Edge f, Edge g, const Vector<u32>& costs, u32 allowance) {
    if (const Edge plain = settle(f, g); plain != kNoEdge) return plain;
    const u32 hash = hash3(f, g, allowance + 1);
    if (const Edge known = recall(hash, f, g, allowance + 1); known != kNoEdge) return known;
    step();
    const u32 top = std::min(level(f), level(g));
    Edge result = both_within(low(f, top), low(g, top), costs, allowance);
    if (costs[top] <= allowance)
        result = make(top, result, both_within(high(f, top), high(g, top), costs, allowance - costs[top]));
    return remember(hash, f, g, allowance + 1, result);
}

Edge Bdd::adopt(const Vector<Node>& nodes, Edge root) {
    Vector<Edge> copies(nodes.size());
    auto copy = [&](Edge edge) { return copies[edge >> 1] ^ (edge & 1); };
    for (std::size_t i = 1; i < nodes.size(); ++i) {
        step();
        copies[i] = make(nodes[i].level, copy(nodes[i].low), copy(nodes[i].high));
    }
    return copy(root);
}

}  // namespace kernel
