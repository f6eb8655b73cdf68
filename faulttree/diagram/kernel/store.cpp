#include "store.hpp"

#include <algorithm>

namespace kernel {
namespace {

constexpr unsigned kFirstBits = 6;
constexpr std::size_t kMostNodes = std::size_t{1} << 30;

// Returns 1 for each node that the roots reach, the terminal apart, and 0 for the rest.
Vector<u32> reached(const Vector<Node>& nodes, const Vector<Edge>& roots) {
    Vector<u32> marks(nodes.size());
    Pacer pacer;
    for (Edge root : roots) marks[root >> 1] = 1;
    for (std::size_t i = nodes.size(); i-- > 1; pacer.step())
        if (marks[i]) marks[nodes[i].low >> 1] = marks[nodes[i].high >> 1] = 1;
    marks[0] = 0;
    return marks;
}

Edge renumbered(const Vector<u32>& numbers, Edge edge) { return numbers[edge >> 1] << 1 | (edge & 1); }

}  // namespace

Vector<Node> extract(const Vector<Node>& nodes, Vector<Edge>& roots) {
    Vector<u32> numbers = reached(nodes, roots);
    Vector<u32> starts;
    for (std::size_t i = 1; i < nodes.size(); ++i) {
        if (!numbers[i]) continue;
        if (nodes[i].level >= starts.size()) starts.resize(nodes[i].level + 1);
        ++starts[nodes[i].level];
    }
    u32 total = 1;
    for (std::size_t level = starts.size(); level-- > 0;) {
        const u32 width = starts[level];
        starts[level] = total;
        total += width;
    }
    Vector<Node> kept(total, nodes[0]);
    Pacer pacer;
    for (std::size_t i = 1; i < nodes.size(); ++i, pacer.step()) {
        if (!numbers[i]) continue;
        const Node& node = nodes[i];
        numbers[i] = starts[node.level]++;
        kept[numbers[i]] = {node.level, renumbered(numbers, node.low), renumbered(numbers, node.high)};
    }
    for (Edge& root : roots) root = renumbered(numbers, root);
    return kept;
}

Store::Store()
    : nodes_{{kBottom, 0, 0}},
      buckets_(1u << kFirstBits),
      cache_(1u << kFirstBits),
      bucket_shift_(32 - kFirstBits),
      cache_shift_(32 - kFirstBits) {}

void Store::allow(u64 total_steps) {
    allowed_ = total_steps;
    next_check_ = 0;
}

void Store::place(Bucket bucket) {
    std::size_t at = bucket.hash >> bucket_shift_;
    while (buckets_[at].index) at = (at + 1) & (buckets_.size() - 1);
    buckets_[at] = bucket;
}

void Store::grow() {
    const std::size_t most = std::min(control().max_nodes, kMostNodes);
    if (nodes_.size() - 1 > most) throw Exhausted("nodes");
    if (nodes_.size() > buckets_.size() / 2) {
        const unsigned bits = buckets_.size() < (1u << 20) ? 2 : 1;
        Vector<Bucket> old(buckets_.size() << bits);
        old.swap(buckets_);
        bucket_shift_ -= bits;
        Pacer pacer;
        for (const Bucket& bucket : old) {
            if (bucket.index) place(bucket);
            pacer.step();
        }
        nodes_.reserve(buckets_.size() / 2 + 1);
    }
    room_ = std::min(buckets_.size() / 2, most + 1);
}

void Store::check() {
    if (is_spent()) throw Paused{};
    poll();
    // Work that far outruns the node count means that the cache forgets too much.
    const u64 misses = steps_ - charged_;
    const u64 wanted = std::min<u64>(std::clamp<u64>(nodes_.size(), misses / 4, misses), 1u << 26);
    if (cache_.size() < wanted / 2) {
        Vector<Entry> old(cache_.size() * 4);
        old.swap(cache_);
        cache_shift_ -= 2;
        for (const Entry& entry : old)
            if (entry.a) cache_[hash3(entry.a, entry.b, entry.c) >> cache_shift_] = entry;
    }
    next_check_ = steps_ + std::min<u64>({allowed_ - steps_, cache_.size(), 8192}) + 1;
}

void Store::clear() {
    Store empty;
    empty.steps_ = steps_;
    empty.charged_ = charged_;
    empty.allowed_ = allowed_;
    *this = std::move(empty);
}

void Store::collect(Vector<Edge>& roots) {
    Vector<u32> numbers = reached(nodes_, roots);
    std::fill(buckets_.begin(), buckets_.end(), Bucket{0, 0});
    std::fill(cache_.begin(), cache_.end(), Entry{0, 0, 0, 0});
    u32 total = 1;
    Pacer pacer;
    for (std::size_t i = 1; i < nodes_.size(); ++i, pacer.step()) {
        if (!numbers[i]) continue;
        const Node node{nodes_[i].level, renumbered(numbers, nodes_[i].low), renumbered(numbers, nodes_[i].high)};
        numbers[i] = total;
        nodes_[total] = node;
        place({hash3(node.low, node.high, node.level), total++});
    }
    nodes_.resize(total);
    for (Edge& root : roots) root = renumbered(numbers, root);
}

}  // namespace kernel
