#include "attempt.hpp"

#include <algorithm>

#include "sifting.hpp"

namespace kernel {
namespace {

// Collecting empties the cache, so it pays only once the dead nodes take real memory.
constexpr std::size_t kFirstCollection = std::size_t{3} << 20;
constexpr std::size_t kFirstSifting = 4000;
constexpr std::size_t kSmallInput = 32, kLargeInput = 1024;
// A join that takes more steps than this is wide enough to repay going level by level.
constexpr u64 kLargeJoin = 1024, kLargeJoinPerLevel = 16;

}  // namespace

Attempt::Attempt(const Circuit& circuit, const Leaves& leaves, Vector<u32> order, bool sifts)
    : circuit_(circuit),
      order_(std::move(order)),
      allowance_(leaves.allowance),
      edges_(circuit.nodes()),
      uses_left_(circuit.fan_outs()),
      next_(circuit.first_gate()),
      collect_at_(std::min(sifts ? kFirstSifting : kFirstCollection, control().max_nodes / 2)),
      sift_at_(sifts ? kFirstSifting : std::numeric_limits<std::size_t>::max()) {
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

// Most joins are small, and recursion finds them in the cache. One that proves large starts again.
Edge Attempt::join(Edge f, Edge g) {
    if (!costs_.empty()) return both(f, g);
    if (!large_) {
        const u64 limit = bdd_.steps() + kLargeJoin + kLargeJoinPerLevel * order_.size();
        bdd_.allow(std::min(limit, allowed_));
        Edge result = kNoEdge;
        try {
            result = bdd_.both(f, g);
        } catch (const Paused&) {
            if (limit > allowed_) throw;
        }
        bdd_.allow(allowed_);
        if (result != kNoEdge) return result;
        large_.emplace(bdd_, f, g, size32(order_));
    }
    const Edge result = large_->finish();
    large_.reset();
    return result;
}

Edge Attempt::choose(Edge condition, Edge then, Edge otherwise) {
    if (costs_.empty()) return bdd_.choose(condition, then, otherwise);
    const Edge first = both(condition, then), second = both(condition ^ 1, otherwise);
    return both(first ^ 1, second ^ 1) ^ 1;
}

// 0 for a small diagram, then one more for each doubling, up to a size that is cheap to count.
u32 Attempt::size_class(Edge edge) {
    seen_.resize(bdd_.nodes().size());
    Vector<Edge> found{edge};
    for (std::size_t at = 0; at < found.size() && found.size() < kLargeInput; ++at)
        for (Edge child : {bdd_.node(found[at]).low, bdd_.node(found[at]).high})
            if (child > 1 && !std::exchange(seen_[child >> 1], char{1})) found.push_back(child);
    for (Edge met : found) seen_[met >> 1] = 0;
    u32 doublings = 0;
    for (std::size_t size = kSmallInput; size <= found.size(); size *= 2) ++doublings;
    return doublings;
}

// Small inputs first, so that large ones are gone over only once. Among like sizes from the bottom up:
// each input then lands on top of what is built, and leaves most of it alone.
Vector<Edge> Attempt::scheduled_inputs(const Gate& gate) {
    const bool by_size = gate.inputs.size() > 2 && gate.kind != Kind::AtLeast;
    Vector<std::pair<u64, Edge>> keyed;
    for (Literal input : gate.inputs) {
        const Edge f = edge(input);
        keyed.emplace_back(u64{by_size ? size_class(f) : 0} << 32 | ~bdd_.level(f), f);
    }
    std::stable_sort(keyed.begin(), keyed.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    Vector<Edge> inputs;
    for (const auto& pair : keyed) inputs.push_back(pair.second);
    return inputs;
}

void Attempt::tidy() {
    Vector<Edge> roots = edges_;
    std::fill_n(inputs_.begin(), joined_, 0);
    for (const Vector<Edge>* more : {&inputs_, &row_}) roots.insert(roots.end(), more->begin(), more->end());
    bdd_.collect(roots);
    if (bdd_.nodes().size() > sift_at_) {
        sift(bdd_, roots, order_, allowed_);
        sift_at_ = std::max(kFirstSifting, 2 * bdd_.nodes().size());
    }
    collect_at_ = std::max(collect_at_, 2 * bdd_.nodes().size());
    auto next = roots.begin();
    for (Vector<Edge>* list : {&edges_, &inputs_, &row_})
        for (Edge& edge : *list) edge = *next++;
}

// Joins the inputs one by one. A pause loses at most a recursion, and the cache holds most of that.
Edge Attempt::apply(const Gate& gate) {
    if (row_.empty()) {
        inputs_ = scheduled_inputs(gate);
        joined_ = 0;
        row_.assign(gate.k + 1, 0);
        row_[0] = gate.kind != Kind::Xor;
    }
    for (; joined_ < inputs_.size(); ++joined_) {
        if (!large_ && bdd_.nodes().size() > collect_at_) tidy();
        const Edge input = inputs_[joined_];
        if (gate.kind == Kind::And) {
            row_[0] = join(row_[0], input);
        } else if (gate.kind == Kind::Xor) {
            row_[0] = choose(input, row_[0] ^ 1, row_[0]);
        } else {
            const u32 left = size32(inputs_) - joined_ - 1;
            Vector<Edge> next = row_;
            for (u32 j = std::min(gate.k, joined_ + 1); j > 0 && j + left >= gate.k; --j)
                next[j] = choose(input, row_[j - 1], row_[j]);
            row_.swap(next);
        }
    }
    return std::exchange(row_, {}).back();
}

void Attempt::advance(u64 steps) {
    bdd_.allow(allowed_ = steps);
    try {
        for (; !done(); ++next_, history_.push_back(bdd_.steps())) {
            if (!uses_left_[next_]) continue;
            const Gate& gate = circuit_.gate(next_);
            edges_[next_] = apply(gate);
            for (Literal input : gate.inputs)
                if (!--uses_left_[input >> 1]) edges_[input >> 1] = 0;
        }
    } catch (const Paused&) {
        // The next call goes on from here.
    }
}

}  // namespace kernel
