// The unique table and the operation cache, shared by both kinds of diagram under construction.
#pragma once

#include "control.hpp"

namespace kernel {

// Twice a node's index. In a BDD the low bit marks a complement. Node 0 is the terminal, so edge 0 is
// false (or the empty family) and edge 1 is true (or the family of the empty set).
using Edge = u32;
constexpr u32 kBottom = std::numeric_limits<u32>::max();  // The level of the terminal.
constexpr Edge kNoEdge = std::numeric_limits<Edge>::max();

struct Node {
    u32 level;
    Edge low, high;
};

// The work allowed by Store::allow is spent. The store stays sound and the operation may be repeated.
struct Paused {};

inline u32 hash3(u32 a, u32 b, u32 c) {
    u64 mixed = (u64{a} << 32 | b) * 0x9E3779B97F4A7C15ull + c * 0xC2B2AE3D27D4EB4Full;
    mixed ^= mixed >> 32;
    return static_cast<u32>(mixed * 0xD6E8FEB86659FD93ull >> 32);
}

// Starts to load memory that will soon be read.
inline void fetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

// Returns the nodes under `roots`, deepest level first, and renumbers `roots` to suit.
Vector<Node> extract(const Vector<Node>& nodes, Vector<Edge>& roots);

class Store {
public:
    Store();

    const Node& node(Edge edge) const { return nodes_[edge >> 1]; }
    u32 level(Edge edge) const { return node(edge).level; }
    const Vector<Node>& nodes() const { return nodes_; }  // Children come before their parents.

    // Cache misses and charges so far: a measure of work that is the same on every machine.
    u64 steps() const { return steps_; }
    void allow(u64 total_steps);
    bool is_spent() const { return steps_ > allowed_; }
    // Counts work that does not use the cache.
    void charge(u64 steps) { steps_ += steps, charged_ += steps; }
    void step() {
        if (++steps_ >= next_check_) check();
    }

    // Drops the nodes that `roots` do not reach, and renumbers `roots`.
    void collect(Vector<Edge>& roots);
    // Drops every node, and keeps the count of steps.
    void clear();

protected:
    Edge intern(u32 level, Edge low, Edge high) {
        const u32 hash = hash3(low, high, level);
        const std::size_t mask = buckets_.size() - 1;
        for (std::size_t at = hash >> bucket_shift_;; at = (at + 1) & mask) {
            Bucket& bucket = buckets_[at];
            if (!bucket.index) {
                const u32 index = size32(nodes_);
                nodes_.push_back({level, low, high});
                bucket = {hash, index};
                if (index >= room_) grow();
                return index << 1;
            }
            if (bucket.hash == hash) {
                const Node& found = nodes_[bucket.index];
                if (found.low == low && found.high == high && found.level == level) return bucket.index << 1;
            }
        }
    }

    // The cache forgets on collision. `a` is never 0, which marks an empty entry.
    Edge recall(u32 hash, u32 a, u32 b, u32 c) const {
        const Entry& entry = cache_[hash >> cache_shift_];
        return entry.a == a && entry.b == b && entry.c == c ? entry.result : kNoEdge;
    }

    Edge remember(u32 hash, u32 a, u32 b, u32 c, Edge result) {
        cache_[hash >> cache_shift_] = {a, b, c, result};
        return result;
    }

    void fetch_cached(u32 hash) const { fetch(&cache_[hash >> cache_shift_]); }
    void fetch_bucket(u32 level, Edge low, Edge high) const {
        fetch(&buckets_[hash3(low, high, level) >> bucket_shift_]);
    }

private:
    // The hash is kept beside the index, so a failed probe and a rehash never read a node.
    struct Bucket {
        u32 hash, index;
    };
    struct Entry {
        u32 a, b, c;
        Edge result;
    };

    void grow();
    void check();
    void place(Bucket bucket);

    Vector<Node> nodes_;
    Vector<Bucket> buckets_;
    Vector<Entry> cache_;
    unsigned bucket_shift_, cache_shift_;
    std::size_t room_ = 0;
    u64 steps_ = 0, charged_ = 0, next_check_ = 0, allowed_ = std::numeric_limits<u64>::max();
};

}  // namespace kernel
