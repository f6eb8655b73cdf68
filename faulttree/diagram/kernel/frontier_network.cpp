// A state holds what the elements decided so far mean for the vertices on the frontier. Histories with
// one state have one future, so the work grows with the frontier's width and not with the number of paths.
#include "frontier_network.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "frontier_order.hpp"

namespace kernel {
namespace {

// Decides a link, or a node just before its first link.
struct Step {
    struct Arrival {
        u32 slot;
        bool terminal, source;
    };
    Variable variable;
    bool is_link;
    u32 tail, head;  // slots; both are the node's own in a node's step
    std::vector<Arrival> arriving;
    std::vector<u32> leaving;
    bool source_seen, terminals_seen;  // counting this step's arrivals
    u64 entrances, exits;              // slots with links still to come in, and to go out
};

struct Plan {
    std::vector<Step> steps;
    u32 width;
};

Plan make_plan(const Network& network) {
    const std::size_t size = network.nodes.size();
    const u32 source = network.terminals[0];
    std::vector<Ends> ends;
    std::vector<u32> incoming(size), outgoing(size);
    for (const Link& link : network.links)
        ends.emplace_back(link.tail, link.head), ++outgoing[link.tail], ++incoming[link.head];
    std::vector<char> terminal(size);
    for (u32 node : network.terminals) terminal[node] = 1;

    Plan plan;
    Slots slots(size);
    std::size_t unseen = network.terminals.size();
    bool source_seen = false;
    u64 entrances = 0, exits = 0;
    auto add_step = [&](Variable variable, u32 tail, u32 head) {
        Step step{};
        step.variable = variable;
        step.is_link = tail != head;
        if (step.is_link) --outgoing[tail], --incoming[head];
        for (u32 node : {tail, head}) {
            if (slots.has(node)) continue;
            step.arriving.push_back({slots.take(node), terminal[node] != 0, node == source});
            unseen -= terminal[node];
            source_seen |= node == source;
        }
        step.tail = slots.take(tail), step.head = slots.take(head);
        for (u32 node : {tail, head}) {
            if (!slots.has(node)) continue;
            const u32 slot = slots.take(node);
            const u64 bit = u64{1} << slot % 64;
            entrances = incoming[node] ? entrances | bit : entrances & ~bit;
            exits = outgoing[node] ? exits | bit : exits & ~bit;
            if (!incoming[node] && !outgoing[node]) step.leaving.push_back(slot), slots.release(node);
        }
        step.source_seen = source_seen, step.terminals_seen = unseen == 0;
        step.entrances = entrances, step.exits = exits;
        plan.steps.push_back(std::move(step));
    };
    for (u32 node : network.terminals)
        if (!incoming[node] && !outgoing[node]) add_step(network.nodes[node], node, node);
    for (u32 number : sweep_order(static_cast<u32>(size), ends, network.directed ? std::int64_t{source} : -1)) {
        const Link& link = network.links[number];
        for (u32 node : {link.tail, link.head})
            if (!slots.has(node) && network.nodes[node] != kPerfect) add_step(network.nodes[node], node, node);
        add_step(link.variable, link.tail, link.head);
    }
    plan.width = slots.width();
    return plan;
}

using Words = std::vector<u64>;

// The distinct states after one step.
class States {
public:
    void reset(std::size_t expected) {
        index_.reset(expected);
        words_.clear();
        starts_.assign(1, 0);
    }

    u32 count() const { return index_.count(); }
    const u64* begin(u32 state) const { return words_.data() + starts_[state]; }
    const u64* end(u32 state) const { return begin(state + 1); }

    u32 intern(const Words& words) {
        u64 mixed = 0;
        for (u64 word : words) mixed = StateIndex::mix(mixed, word);
        const auto hash = static_cast<u32>(mixed);
        const u32 known = index_.find(
            hash, [&](u32 state) { return std::equal(words.begin(), words.end(), begin(state), end(state)); });
        if (known != StateIndex::kAbsent) return known;
        words_.insert(words_.end(), words.begin(), words.end());
        starts_.push_back(words_.size());
        return index_.add(hash);
    }

private:
    StateIndex index_;
    Vector<u64> words_;
    Vector<std::size_t> starts_;
};

// Undirected: which frontier vertices are joined. Each slot has a byte, 0 if it is empty or its node is
// down, else twice the number of its group, plus one if the group holds a terminal.
class Partition {
public:
    static constexpr u32 kWidest = 120;

    explicit Partition(u32 width) : width_(width), size_((width + 7) / 8) {}

    Words start() const { return Words(size_); }

    // Returns a verdict, or kFirstState with the next state in `next`.
    u32 advance(const u64* state, const u64*, const Step& step, bool failed, Words& next) const {
        next.assign(state, state + size_);
        auto* labels = reinterpret_cast<unsigned char*>(next.data());
        unsigned fresh = width_;
        for (const auto& arrival : step.arriving)
            labels[arrival.slot] = static_cast<unsigned char>(2 * ++fresh + arrival.terminal);
        const unsigned char tail = labels[step.tail], head = labels[step.head];
        if (!step.is_link && failed) {
            if (tail & 1) return kFails;
            labels[step.tail] = 0;
        } else if (!failed && tail && head && tail != head) {
            const auto joined = static_cast<unsigned char>(tail | (head & 1));
            for (u32 slot = 0; slot < width_; ++slot)
                labels[slot] = labels[slot] == tail || labels[slot] == head ? joined : labels[slot];
        }
        if (step.terminals_seen && one_group_has_terminals(labels)) return kWorks;
        for (u32 slot : step.leaving) {
            const unsigned char label = std::exchange(labels[slot], static_cast<unsigned char>(0));
            if (label & 1 && !std::memchr(labels, label, width_)) return kFails;
        }
        std::array<unsigned char, 128> renamed{};
        unsigned char groups = 0;
        for (u32 slot = 0; slot < width_; ++slot) {
            if (!labels[slot]) continue;
            unsigned char& name = renamed[labels[slot] / 2];
            if (!name) name = static_cast<unsigned char>(2 * ++groups + (labels[slot] & 1));
            labels[slot] = name;
        }
        return kFirstState;
    }

private:
    bool one_group_has_terminals(const unsigned char* labels) const {
        unsigned char found = 0;
        for (u32 slot = 0; slot < width_; ++slot) {
            if (!(labels[slot] & 1)) continue;
            if (found && found != labels[slot]) return false;
            found = labels[slot];
        }
        return true;
    }

    u32 width_, size_;
};

// Directed: sets of slots. They are the vertices that the source has reached; those that it still may;
// for each of these, the others that would follow; and, for each terminal not yet reached, the vertices
// that would lead to it (its "need"). Whatever can no longer matter is erased, so that more states merge.
class Reachability {
public:
    static constexpr u32 kWidest = 64;

    explicit Reachability(u32 width) : width_(width), all_(width == 64 ? ~u64{0} : bit(width) - 1) {}

    Words start() const { return Words(1); }

    u32 advance(const u64* begin, const u64* end, const Step& step, bool failed, Words& next) {
        unpack(begin, end);
        for (const auto& arrival : step.arriving) {
            (arrival.source ? reached_ : open_) |= bit(arrival.slot);
            if (arrival.terminal && !arrival.source) needs_.push_back(bit(arrival.slot));
        }
        if (!step.is_link && failed) {
            if (step.arriving[0].terminal) return kFails;
            open_ &= ~bit(step.tail);
        } else if (step.is_link && !failed && open_ & bit(step.head)) {
            connect(step.tail, step.head);
        }
        if (step.terminals_seen && needs_.empty()) return kWorks;
        if (!forget(step)) return kFails;
        pack(next);
        return kFirstState;
    }

private:
    static u64 bit(u32 slot) { return u64{1} << slot; }

    void connect(u32 tail, u32 head) {
        const u64 gained = follows_[head] | bit(head);
        if (reached_ & bit(tail)) {
            reached_ |= gained;
            open_ &= ~gained;
            auto met = [&](u64 need) { return (need & bit(head)) != 0; };
            needs_.erase(std::remove_if(needs_.begin(), needs_.end(), met), needs_.end());
        } else if (open_ & bit(tail)) {
            u64 leading = 0;
            for (u32 slot = 0; slot < width_; ++slot)
                if (slot == tail || follows_[slot] & bit(tail)) leading |= bit(slot), follows_[slot] |= gained;
            for (u64& need : needs_)
                if (need & bit(head)) need |= leading;
        }
    }

    // Returns false if some terminal is now out of reach.
    bool forget(const Step& step) {
        reached_ &= step.exits;
        if (step.source_seen && !reached_) return false;
        const u64 enterable = open_ & step.entrances;
        for (u64& need : needs_)
            if (!(need &= enterable)) return false;
        std::sort(needs_.begin(), needs_.end());  // a subset sorts before its supersets, which it implies
        std::size_t kept = 0;
        u64 useful = step.exits, reachable = enterable;
        for (u64 need : needs_) {
            auto implies = [&](u64 other) { return (other & need) == other; };
            if (std::none_of(needs_.data(), needs_.data() + kept, implies)) needs_[kept++] = need, useful |= need;
        }
        needs_.resize(kept);
        for (u32 slot = 0; slot < width_; ++slot) {
            follows_[slot] &= enterable & bit(slot) ? open_ & step.exits & ~bit(slot) : 0;
            reachable |= follows_[slot];
            if (follows_[slot]) useful |= bit(slot);
        }
        open_ &= useful & reachable;
        return true;
    }

    // Sets lie side by side in words, and none straddles two. A need is never empty, so zeros end the list.
    void pack(Words& words) const {
        words.assign(1, 0);
        u32 used = 0;
        auto put = [&](u64 set) {
            if (used + width_ > 64) words.push_back(0), used = 0;
            words.back() |= set << used;
            used += width_;
        };
        put(reached_), put(open_);
        for (u32 slot = 0; slot < width_; ++slot)
            if (open_ & bit(slot)) put(follows_[slot]);
        for (u64 need : needs_) put(need);
    }

    void unpack(const u64* word, const u64* end) {
        u32 used = 0;
        auto get = [&]() -> u64 {
            if (used + width_ > 64) ++word, used = 0;
            used += width_;
            return word < end ? *word >> (used - width_) & all_ : 0;
        };
        reached_ = get(), open_ = get();
        for (u32 slot = 0; slot < width_; ++slot) follows_[slot] = open_ & bit(slot) ? get() : 0;
        needs_.clear();
        while (const u64 need = get()) needs_.push_back(need);
    }

    u32 width_;
    u64 all_, reached_ = 0, open_ = 0;
    std::array<u64, kWidest> follows_{};
    Words needs_;
};

template <class Rules>
std::optional<Diagram> sweep(const Plan& plan, u32 variables) {
    if (plan.width > Rules::kWidest) return std::nullopt;
    Rules rules(plan.width);
    Layers layers;
    Pacer pacer;
    States states, following;
    Words next = rules.start();
    states.reset(1);
    states.intern(next);
    for (const Step& step : plan.steps) {
        following.reset(states.count());
        Layer moves(states.count());
        for (u32 state = 0; state < states.count(); ++state) {
            pacer.step();
            auto follow = [&](bool failed) {
                const u32 verdict = rules.advance(states.begin(state), states.end(state), step, failed, next);
                return verdict < kFirstState ? verdict : kFirstState + following.intern(next);
            };
            moves[state][0] = follow(false);
            if (step.variable != kPerfect) moves[state][1] = follow(true);
        }
        layers.add(step.variable, std::move(moves));
        std::swap(states, following);
    }
    states = States();
    following = States();
    return layers.finish(variables, true);
}

}  // namespace

std::optional<Diagram> sweep_network(const Network& network) {
    const Plan plan = make_plan(network);
    return network.directed ? sweep<Reachability>(plan, network.variables) : sweep<Partition>(plan, network.variables);
}

}  // namespace kernel
