#include "zdd.hpp"

namespace kernel {
namespace {

enum Operation : u32 { kMinus, kWithout };

}  // namespace

Edge Zdd::minus(Edge p, Edge q) {
    if (p <= 1) return q == 1 ? 0 : p;
    const Node a = node(p);
    while (level(q) < a.level) q = node(q).low;
    if (p == q) return 0;
    if (!q) return p;
    const u32 hash = hash3(p, q, kMinus);
    if (const Edge known = recall(hash, p, q, kMinus); known != kNoEdge) return known;
    step();
    const Node b = node(q);
    const bool level_with = a.level == b.level;
    const Edge low = minus(a.low, level_with ? b.low : q), high = level_with ? minus(a.high, b.high) : a.high;
    return remember(hash, p, q, kMinus, low == a.low && high == a.high ? p : make(a.level, low, high));
}

Edge Zdd::without(Edge p, Edge q) {
    if (p <= 1) return q == 1 ? 0 : p;
    const Node a = node(p);
    while (level(q) < a.level) q = node(q).low;
    if (p == q || q == 1) return 0;
    if (!q) return p;
    const u32 hash = hash3(p, q, kWithout);
    if (const Edge known = recall(hash, p, q, kWithout); known != kNoEdge) return known;
    step();
    const Node b = node(q);
    const bool level_with = a.level == b.level;
    const Edge rest = level_with ? b.low : q;
    const Edge low = without(a.low, rest), high = without(level_with ? without(a.high, b.high) : a.high, rest);
    return remember(hash, p, q, kWithout, low == a.low && high == a.high ? p : make(a.level, low, high));
}

}  // namespace kernel
